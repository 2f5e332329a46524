// The whole report of the answer on show, to read and to download.

import { currentQuestion, isAnswerCurrent } from "./answers.js";
import { button, heading, select } from "./controls.js";
import { classes, h } from "./dom.js";
import { postUntilServed } from "./server.js";
import { complain, state, update } from "./state.js";

const SECTIONS = "h2";

let wanted = null;

function sectionTitles(content) {
  const template = Object.assign(document.createElement("template"), { innerHTML: content });
  return [...template.content.querySelectorAll(SECTIONS)].map((title) => title.textContent);
}

// A report takes longer than an answer, so it is made only while it is on show.
export async function fetchReportIfShown() {
  if (state.tab !== "report" || !isAnswerCurrent() || state.answer.digest === wanted) return;
  const digest = state.answer.digest;
  wanted = digest;
  try {
    const response = await postUntilServed("/report", currentQuestion(), () => wanted === digest);
    const content = await response?.json();
    if (wanted === digest) update({ report: { digest, content, titles: sectionTitles(content) } });
  } catch (error) {
    complain(error.message);
  }
}

async function download(name) {
  try {
    const response = await postUntilServed(`/${name}`, currentQuestion());
    const link = Object.assign(document.createElement("a"), {
      download: name,
      href: URL.createObjectURL(await response.blob()),
    });
    link.click();
    URL.revokeObjectURL(link.href);
  } catch (error) {
    complain(error.message);
  }
}

function sectionPicker({ titles }) {
  const show = (position) => {
    if (position !== "") document.querySelector("#panel .report").querySelectorAll(SECTIONS)[position].scrollIntoView();
  };
  const options = [["", "Go to a chart or statement…"], ...titles.entries()];
  return select("", options, show, { "aria-label": "Go to a chart or statement" });
}

export function reportView() {
  const isCurrent = isAnswerCurrent() && state.report?.digest === state.answer.digest;
  const waiting = h(
    "p.empty",
    {},
    state.answerFault ? "There is no report until the plan is mended." : "Drawing the report…",
  );
  return [
    heading("Report", "All the charts and statements of the answer on show, with your edits and what-ifs."),
    h(
      "div.row.report-bar",
      {},
      state.report && sectionPicker(state.report),
      button("Download the page", () => download("report.html")),
      button("Download the workbook", () => download("report.xlsx")),
    ),
    state.report ? h("div.report", { class: classes({ stale: !isCurrent }), markup: state.report.content }) : waiting,
  ];
}
