// Step 5: the report on a visit, to read, print and save.

import { act, ask, explain, save } from "./api.js";
import { button, fill, h, icon, select, waiting } from "./dom.js";
import { listenForStop } from "./safety.js";
import { day } from "./words.js";

export const reportScreen = () => ({ build });

function build({ patient: id, visit: underWay }) {
  const [tools, sheet, visits] = [h("div", { class: "row" }), h("div", { class: "card sheet" }), h("div")];
  let latest = 0;

  async function show(visit) {
    const asked = ++latest;
    fill(tools);
    fill(sheet, waiting("Writing the report"));
    try {
      const [report, patient] = await Promise.all([ask("report", { id, visit }), ask("patient", { id })]);
      if (asked !== latest) return;
      const options = patient.visits.toReversed().map(({ number, began }) => [number, `Visit ${number} · ${day(began)}`]);
      if (!visit) fill(visits, select(options, report.visit, { "aria-label": "Visit", onchange: ({ target }) => show(Number(target.value)) }));
      const frame = h("iframe", { title: "The report", sandbox: "allow-same-origin allow-modals", srcdoc: report.html, onload: () => listenForStop(frame.contentWindow) });
      const file = new Blob([report.html], { type: "text/html" });
      fill(sheet, frame);
      fill(tools, button("Print", () => frame.contentWindow.print()), button("Save", () => save(file, `report-${report.date}-visit-${report.visit}.html`)));
    } catch (error) {
      if (asked === latest) fill(sheet, h("div", { class: "middle", role: "alert" }, h("h1", {}, "No report"), h("p", { class: "lead" }, explain(error))));
    }
  }

  show(null);
  const end = underWay && button([icon("good"), "End the visit"], () => act("choose", { id: null }), "primary");
  return { element: h("div", { class: "report-screen" }, h("div", { class: "heading" }, visits, tools, end), sheet) };
}
