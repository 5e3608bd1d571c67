"""The commands `release`, `grade FOLDER` and `figures` of `python -m course`."""

import argparse
import os
import sys
import zipfile
from pathlib import Path

from tqdm import tqdm

from .assignments import Assignment, CourseError, load_assignments
from .download import Download
from .figures import export_figures
from .gradebooks import write_gradebooks
from .grading import Result, grade_all
from .pages import write_feedback, write_marking
from .personal import release_to
from .sheets import write_table
from .students import Student, read_roster
from .submissions import Problem, collect
from .tables import apply_marks, read_marks, write_grades


def _positive(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"'{text}' is not a positive whole number")
    return int(text)


def _parser(names: list[str]) -> argparse.ArgumentParser:
    output = argparse.ArgumentParser(add_help=False)
    output.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("build/course"),
        help="the folder to write to (default: %(default)s)",
    )
    shared = argparse.ArgumentParser(add_help=False, parents=[output])
    shared.add_argument(
        "--assignment", action="append", choices=names, help="only this one; may be repeated"
    )
    shared.add_argument(
        "--roster", type=Path, help="lists the class; each student gets their own by-hand instances"
    )
    shared.add_argument(
        "--seed",
        type=int,
        default=os.environ.get("COURSE_SEED", "0"),
        help="chooses the hidden instances, and the students' own (default: COURSE_SEED, or 0)",
    )
    parser = argparse.ArgumentParser(prog="python -m course", description="Run the course.")
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("release", parents=[shared], help="write each week's download")
    commands.add_parser("figures", parents=[output], help="export the book's figures for slides")
    summary = "grade a folder of submissions; this runs the students' code with your permissions"
    grade = commands.add_parser("grade", parents=[shared], help=summary, description=summary)
    grade.add_argument(
        "folder",
        help="a folder or zip file with downloads from Canvas, Moodle or Blackboard, "
        "or with a folder, zip file or notebook for each student",
    )
    grade.add_argument(
        "--timeout", type=_positive, default=30, help="seconds for one cell (default: %(default)s)"
    )
    grade.add_argument(
        "--jobs",
        type=_positive,
        default=min(4, os.cpu_count() or 1),
        help="notebooks to run at once (default: %(default)s)",
    )
    grade.add_argument(
        "--marks", type=Path, help="your marks for the open tasks (default: OUTPUT/marks.csv)"
    )
    return parser


def _release(options: argparse.Namespace, chosen: list[Assignment], roster: list[Student]) -> None:
    for assignment in chosen:
        folder = options.output / "release" / assignment.name
        if roster:
            release_to(roster, assignment, options.output, options.seed)
            print(f"{folder}: a download for each of {len(roster)} students (seed {options.seed})")
        else:
            print(Download(assignment).write(assignment, folder))


def _grade(
    options: argparse.Namespace, assignments: list[Assignment], roster: list[Student]
) -> int:
    folder, output = Path(options.folder), options.output
    marks = options.marks or output / "marks.csv"
    if not options.folder or not (folder.is_dir() or zipfile.is_zipfile(folder)):
        raise CourseError(f"'{options.folder}' is not a folder or zip file of submissions")
    for path in (output / "feedback", output, marks):
        if path.resolve().is_relative_to(folder.resolve()):
            raise CourseError(f"{path} is inside the submissions; choose another place for it")
    read_marks(marks)  # a slip in it should show now, not after every notebook has run

    inbox = collect(folder, assignments, roster, options.seed)
    handed_in = {name for _, name in [*inbox.submissions, *inbox.unreadable]}
    chosen = [each for each in assignments if each.name in (options.assignment or handed_in)]
    problems = inbox.problems
    if not chosen or not inbox.students:
        _print_problems(problems)
        raise CourseError(f"{folder} holds no copy of any assignment")
    output.mkdir(parents=True, exist_ok=True)

    limits = {"seed": options.seed, "timeout": options.timeout, "jobs": options.jobs}
    runs = grade_all(inbox, chosen, **limits)
    most = len(inbox.students) * len(chosen)
    results = list(tqdm(runs, "Grading", most, leave=False, unit="notebook", disable=None))
    for result in results:
        if result.failure and result.file:
            problems.append(Problem(result.student, result.file, result.scores[0].messages[0]))

    problems += apply_marks(marks, results)
    for result in results:
        print(f"{result.student}, {result.assignment.name}: {_outcome(result)}")
    write_grades(output / "grades.csv", results)
    write_feedback(output / "feedback", results, problems)
    problems += inbox.doubts
    write_table(output / "problems.csv", Problem._fields, problems)
    write_marking(output / "marking.html", results)
    _print_problems(problems)
    print(f"\nWrote {output / 'grades.csv'} and {output / 'feedback'} (seed {options.seed}).")
    for line in write_gradebooks(output / "gradebook", results, roster):
        print(line)
    if waiting := sum(result.status == "awaiting marks" for result in results):
        print(f"Open answers to mark: {waiting}. Read {output / 'marking.html'},")
        print(f"enter the marks in {marks}, and grade again.")
    return int(any(result.failure and result.file for result in results))


def _outcome(result: Result) -> str:
    total = f"{result.earned:g} of {result.possible:g}"
    waiting = f", with {result.awaiting:g} still to mark" if result.awaiting else ""
    return result.failure or total + waiting


def _print_problems(problems: list[Problem]) -> None:
    if problems:
        lines = (f"  {each.file or each.student}: {each.problem}" for each in problems)
        print("\nTo look at:", *lines, sep="\n")


def main(arguments: list[str] | None = None) -> int:
    """Run a command and return its exit status."""
    assignments = load_assignments()
    names = [assignment.name for assignment in assignments]
    options = _parser(names).parse_args(arguments)
    try:
        if options.command == "figures":
            folder = options.output / "figures"
            print(f"Wrote {export_figures(folder)} figures. Open {folder / 'index.html'}")
            return 0
        roster = read_roster(options.roster) if options.roster else []
        if options.command == "grade":
            return _grade(options, assignments, roster)
        chosen = [each for each in assignments if each.name in (options.assignment or names)]
        _release(options, chosen, roster)
    except (CourseError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("interrupted", file=sys.stderr)
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
