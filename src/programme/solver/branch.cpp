// Runs Cbc's branch and cut, tells a watcher of each better solution and bound, and stops when asked.

#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "CbcEventHandler.hpp"
#include "CbcModel.hpp"
#include "CbcSolver.hpp"
#include "ClpEventHandler.hpp"
#include "OsiClpSolverInterface.hpp"

// These two match the structs of the same names in cbc.rs.
struct Problem {
  int columns, rows;
  const int *starts, *indices, *priorities;
  const double *elements, *lower, *upper, *costs, *rowLower, *rowUpper, *start;
};

struct Watcher {
  void *context;
  // `solution` is null where there is no new one.
  void (*tell)(void *context, const double *solution, double bound, int nodes);
  bool (*shouldStop)(void *context);
};

namespace {

enum Conclusion { Unknown = 0, Optimal = 1, Infeasible = 2 };
const double NO_BOUND = -1e300;

struct SimplexStopper : ClpEventHandler {
  Watcher watcher;
  explicit SimplexStopper(Watcher watcher) : watcher(watcher) {}
  ClpEventHandler *clone() const override { return new SimplexStopper(*this); }
  int event(Event event) override { return event == endOfIteration && watcher.shouldStop(watcher.context) ? 0 : -1; }
};

struct Reporter : CbcEventHandler {
  Watcher watcher;
  int columns;
  double best = COIN_DBL_MAX;
  Reporter(Watcher watcher, int columns) : watcher(watcher), columns(columns) {}
  CbcEventHandler *clone() const override { return new Reporter(*this); }
  CbcAction event(CbcEvent event, void *) override { return this->event(event); }
  CbcAction event(CbcEvent event) override {
    if (event != node && event != solution && event != heuristicSolution && event != treeStatus) return noAction;
    if (watcher.shouldStop(watcher.context)) return stop;
    // Heuristics search smaller models of their own.
    if (model_->parentModel() || model_->getNumCols() != columns) return noAction;
    const bool isBetter = model_->bestSolution() && model_->getObjValue() < best;
    if (isBetter) best = model_->getObjValue();
    const double bound = event == treeStatus ? model_->getBestPossibleObjValue() : NO_BOUND;
    watcher.tell(watcher.context, isBetter ? model_->bestSolution() : nullptr, bound, model_->getNodeCount());
    return noAction;
  }
};

int carryOn(CbcModel *, int) { return 0; }

Conclusion run(const Problem &problem, Watcher watcher) {
  OsiClpSolverInterface solver;
  solver.messageHandler()->setLogLevel(0);
  solver.getModelPtr()->setLogLevel(0);
  solver.loadProblem(problem.columns, problem.rows, problem.starts, problem.indices, problem.elements, problem.lower,
                     problem.upper, problem.costs, problem.rowLower, problem.rowUpper);
  std::vector<int> priorities;
  std::vector<std::pair<std::string, double>> start;
  for (int column = 0; column < problem.columns; column++) {
    if (problem.priorities[column] == 0) continue;
    solver.setInteger(column);
    priorities.push_back(problem.priorities[column]);
    if (problem.start && !std::isnan(problem.start[column])) start.emplace_back(solver.getColName(column), problem.start[column]);
  }
  SimplexStopper stopper(watcher);
  solver.getModelPtr()->passInEventHandler(&stopper);
  // Clp would otherwise take over Ctrl-C.
  ClpSolve options;
  options.setSpecialOption(2, 1);
  solver.setSolveOptions(options);
  solver.initialSolve();
  if (!solver.isProvenOptimal()) return solver.isProvenPrimalInfeasible() ? Infeasible : Unknown;
  watcher.tell(watcher.context, priorities.empty() ? solver.getColSolution() : nullptr, solver.getObjValue(), 0);
  if (priorities.empty()) return Optimal;

  CbcModel model(solver);
  CbcSolverUsefulData settings;
  CbcMain0(model, settings);
  settings.noPrinting_ = true;
  settings.useSignalHandler_ = false;
  model.setLogLevel(0);
  model.passInPriorities(priorities.data(), false);
  model.setMIPStart(start);
  Reporter reporter(watcher, problem.columns);
  model.passInEventHandler(&reporter);
  // Preprocessing and restarts would move the search to other columns, out of the reporter's sight.
  // Cuts below the root and Cbc's own heuristics cost more than they save, given a good start.
  // Flow-cover and rounding cuts together can cut off the optimum.
  std::vector<const char *> arguments = {
      "harvestflow", "-log", "0", "-slog", "0", "-strategy", "0", "-preprocess", "off", "-cuts", "root",
      "-heuristics", "off", "-strong", "5", "-trust", "5", "-ratioGap", "1e-8", "-integerTolerance", "1e-8",
      "-flow", "off", "-mixed", "off", "-solve", "-quit"};
  CbcMain1(static_cast<int>(arguments.size()), arguments.data(), model, carryOn, settings);
  if (model.isProvenInfeasible()) return Infeasible;
  if (!model.isProvenOptimal() || !model.bestSolution()) return Unknown;
  watcher.tell(watcher.context, model.bestSolution(), model.getObjValue(), model.getNodeCount());
  return Optimal;
}

}  // namespace

extern "C" int harvestflow_branch(const Problem *problem, Watcher watcher) noexcept {
  try {
    return run(*problem, watcher);
  } catch (...) {
    return Unknown;
  }
}
