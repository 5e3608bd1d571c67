"""Import this before treeot_nb, and numpy's default integer has 32 bits in the library's code.

That is how numpy 1.26 behaves on Windows. To run any test so, use
`PYTHONPATH=tests pytest -p narrow_integers`.
"""

import ast
import builtins
import sys
from importlib.machinery import PathFinder, SourceFileLoader

import numpy as np

# These widen their result if a number given to them needs it. The others overflow.
FITTING = {"array", "asarray", "full", "where", "repeat", "tile", "append", "concatenate"}
WRAPPING = {"arange", "indices", "zeros", "ones", "empty", "astype", "sum", "cumsum", "prod"}
MARKS_OF_MACHINE_CODE = {"kernel", "step", "small_step"}


def asks_for_64_bits(argument):
    if isinstance(argument, list | tuple):
        return any(map(asks_for_64_bits, argument))
    if isinstance(argument, np.ndarray | np.generic):
        argument = argument.dtype
    return argument is np.int64 or (isinstance(argument, np.dtype) and argument == np.int64)


def call_narrowly(function, *arguments, **options):
    result = function(*arguments, **options)
    if not isinstance(result, np.ndarray | np.generic) or result.dtype != np.int64:
        return result
    given = [*arguments, *options.values()]
    if not any(argument is int for argument in given):
        if asks_for_64_bits([getattr(function, "__self__", None), *given]):
            return result
        if function.__name__ in FITTING and (result != result.astype(np.int32)).any():
            return result
    return result.astype(np.int32)


class Narrowing(ast.NodeTransformer):
    """Turns np.arange(n) into call_narrowly(np.arange, n), and so on."""

    def visit_FunctionDef(self, node):
        if MARKS_OF_MACHINE_CODE & set(map(ast.unparse, node.decorator_list)):
            return node
        return self.generic_visit(node)

    def visit_Call(self, node):
        self.generic_visit(node)
        if isinstance(node.func, ast.Attribute) and node.func.attr in FITTING | WRAPPING:
            node.args.insert(0, node.func)
            node.func = ast.Name("call_narrowly", ast.Load())
        return node


class Loader(SourceFileLoader):
    def get_code(self, name):
        tree = Narrowing().visit(ast.parse(self.get_source(name)))
        return compile(ast.fix_missing_locations(tree), self.path, "exec")


class Finder(PathFinder):
    @classmethod
    def find_spec(cls, name, path=None, target=None):
        if name.startswith("treeot_nb.") and (spec := super().find_spec(name, path, target)):
            spec.loader = Loader(name, spec.origin)
            return spec
        return None


builtins.call_narrowly = call_narrowly
sys.meta_path.insert(0, Finder)
