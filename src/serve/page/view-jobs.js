// The two jobs that run in the background: a stress test, and the search for a better plan.

import { RESPONSES, button, checkbox, commandLine, field, heading, select } from "./controls.js";
import { h } from "./dom.js";
import { areEqual } from "./draft.js";
import { currentDraft, editDraft } from "./edits.js";
import { JOB_NAMES, runningJob, startJob, stopJob } from "./jobs.js";
import { formatNumber } from "./numbers.js";
import { state, tell, update } from "./state.js";

const RUNS = [50, 200, 1000, 10_000, 100_000].map((runs) => [runs, formatNumber(runs)]);
const DURATIONS = [
  [3, "3 seconds"],
  [10, "10 seconds"],
  [30, "30 seconds"],
  [120, "2 minutes"],
  [600, "10 minutes"],
];

// In a few seconds, a search for bad years gets no further than the plan that ignores them.
const ROBUST_SECONDS = 120;

const settings = { stress: { response: "adaptive", runs: 1000 }, search: { seconds: 10, is_robust: false } };

function set(kind, parts) {
  Object.assign(settings[kind], parts);
  update();
}

// One button starts and stops, so that the focus stays on it.
function startButton(kind, label) {
  if (runningJob() === kind) return button(state.jobs[kind].is_stopping ? "Stopping…" : "Stop", stopJob);
  if (runningJob()) return button(`Stop the ${JOB_NAMES[runningJob()]} first`, stopJob);
  return button(label, () => startJob(kind, settings[kind]), {
    class: state.jobs[kind]?.result?.draft ? null : "primary",
  });
}

function progressView({ progress, seconds, is_stopping }) {
  // A bar with no value shows that work goes on, and not how far it is.
  const bar =
    progress.share === null ? h("progress", { key: "open" }) : h("progress", { key: "counted", value: progress.share });
  const advice = is_stopping ? "Finishing the result." : "You can go on editing, or stop with the result so far.";
  return h("div.row.progress", { role: "status" }, bar, `${progress.words} (${seconds} s). ${advice}`);
}

function jobView(kind, actions = () => null) {
  const job = state.jobs[kind];
  if (!job) return null;
  if (job.state === "running") return progressView(job);
  if (job.state === "failed") {
    const text = h("div", {}, h("strong", {}, `The ${JOB_NAMES[kind]} could not be run.`), h("pre", {}, job.error));
    return h("div.notice.fault", { role: "alert" }, text);
  }
  const isOutdated = state.answer && job.digest !== state.answer.digest && !isTaken(job.result);
  return h(
    "div.job-result",
    {},
    isOutdated && h("div.notice", {}, "The plan, the what-ifs or the files have changed since this was run."),
    job.result.warnings.map((warning) => h("div.notice", {}, h("pre", {}, warning))),
    actions(job.result),
    h("div.report", { markup: job.result.content }),
    job.result.command && commandLine(job.result.command),
  );
}

export function stressView() {
  const { response, runs } = settings.stress;
  const shocks = state.outline.shocks
    ? `What is uncertain comes from ${state.outline.shocks}.`
    : "The harvest's size and timing, raw prices and demand vary.";
  return [
    heading(
      "Stress test",
      `Plays this plan, with the what-ifs that are on, through many good and bad futures. ${shocks}`,
    ),
    h(
      "div.row.fields",
      {},
      field(
        "When things go wrong, we",
        select(response, RESPONSES, (name) => set("stress", { response: name })),
      ),
      field(
        "Futures",
        select(runs, RUNS, (count) => set("stress", { runs: Number(count) })),
      ),
      startButton("stress", "Run the stress test"),
    ),
    jobView("stress"),
  ];
}

// The plan that a search found, under the name of the one in the editor.
function foundDraft({ draft }) {
  const { name, description } = currentDraft();
  return { ...draft, name, description };
}

function isTaken(result) {
  return Boolean(result.draft) && areEqual(foundDraft(result), currentDraft());
}

function takeButton(result) {
  const take = () => {
    editDraft(foundDraft(result));
    update({ tab: "sites" });
    tell("The plan that was found is in the editor. Undo brings yours back.");
  };
  const isAllWorkedOut = Object.keys(result.draft.tables).length === 0;
  const place = isTaken(result)
    ? `This plan is in the editor.${isAllWorkedOut ? " There all its tables are worked out again, which can gain more." : ""}`
    : "The plan that was found is below. The answer at the side is still for your own.";
  return h(
    "div.row.found",
    {},
    h("div", {}, h("strong", {}, "The search has ended. "), result.comparison, h("div.hint", {}, place)),
    button("Take this plan into the editor", take, { class: "primary", disabled: isTaken(result) }),
  );
}

function searchPromise() {
  if (settings.search.is_robust && state.outline.shocks) {
    return (
      "The search tests plans against many futures, so the one that it finds may gain less than yours on the forecast. " +
      "It needs minutes, and its last test of that plan can run past the time, or past Stop."
    );
  }
  const promise = "If your plan works, the one that is found gains at least as much on the forecast.";
  return state.outline.shocks ? promise : `${promise} To allow for bad years, start harvestflow with --shocks FILE.`;
}

function allowForBadYears(isOn) {
  const { seconds } = settings.search;
  set("search", { is_robust: isOn, seconds: isOn ? Math.max(seconds, ROBUST_SECONDS) : seconds });
}

export function searchView() {
  const { seconds, is_robust } = settings.search;
  return [
    heading(
      "Find a better plan",
      "Starts from this plan, with the what-ifs that are on, and tries other sites, levels and dates.",
    ),
    h(
      "div.row.fields",
      {},
      field(
        "Search for",
        select(seconds, DURATIONS, (count) => set("search", { seconds: Number(count) })),
      ),
      state.outline.shocks && checkbox("Allow for bad years", is_robust, allowForBadYears),
      startButton("search", "Start the search"),
    ),
    h("p.hint", {}, searchPromise()),
    jobView("search", takeButton),
  ];
}
