// Sphinx's own weights, but the library's inner notebooks rank below the book and the guides.
var Scorer = {
  score: ([page, , , , score]) => (/^(nbs\/\w+\/|docs\/inside\/)/.test(page) ? score - 15 : score),
  objNameMatch: 11,
  objPartialMatch: 6,
  objPrio: { 0: 15, 1: 5, 2: -5 },
  objPrioDefault: 0,
  title: 15,
  partialTitle: 7,
  term: 5,
  partialTerm: 2,
};
