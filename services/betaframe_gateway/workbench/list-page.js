// The project's studies: searched, paged, and chosen for comparison.

import { fill, h } from "./dom.js";
import { alarm, badge, button, count, heading, isUnfinished, when } from "./parts.js";
import { json, mayWrite } from "./session.js";

const FILTERS = { All: [], "Queued or running": ["accepted", "running"], Finished: ["successful"], Failed: ["failed"], Cancelled: ["dismissed"] };
const [PAUSE, REFRESH, MOST_COMPARED] = [250, 3000, 6];

export async function listPage(query, signal) {
  const given = new URLSearchParams(query);
  const search = h("input", { type: "search", maxlength: 200, value: given.get("name"), oninput: () => later(PAUSE, restart) });
  const options = Object.keys(FILTERS).map((name) => h("option", { selected: name === given.get("show") }, name));
  const filter = h("select", { onchange: () => restart() }, options);
  const [trouble, rows, found] = [alarm(), h("ul", { class: "rows studies" }), h("p", { role: "status", class: "muted" })];
  const older = button("Show older studies", showOlder, { hidden: true });
  const compare = button("", () => (location.hash = `#/compare/${[...chosen.values()].sort(byAge).map((study) => study.id)}`));
  const chosen = new Map(); // it outlasts a search
  const byAge = (a, b) => new Date(a.created) - new Date(b.created);
  let [pages, timer, latest, drawn] = [1, null, null, ""];

  function later(delay, action) {
    clearTimeout(timer);
    timer = setTimeout(() => signal.aborted || action(), delay);
  }

  function restart() {
    pages = 1;
    history.replaceState(null, "", `#/studies?${new URLSearchParams({ name: search.value, show: filter.value })}`);
    load();
  }

  async function showOlder() {
    const known = rows.children.length;
    pages++;
    await load();
    rows.children[known]?.querySelector("a").focus(); // the button may be gone
  }

  function showChosen() {
    compare.disabled = chosen.size < 2 || chosen.size > MOST_COMPARED;
    compare.className = compare.disabled ? "" : "primary";
    compare.textContent = compare.disabled ? `Tick 2 to ${MOST_COMPARED} to compare` : `Compare ${chosen.size} studies`;
  }

  function row(study) {
    const choose = (event) => (event.target.checked ? chosen.set(study.id, study) : chosen.delete(study.id), showChosen());
    const disabled = !["successful", "failed"].includes(study.status);
    return h("li", {},
      h("input", { id: `tick-${study.id}`, type: "checkbox", "aria-label": `Compare ${study.name}`, checked: chosen.has(study.id), disabled, onchange: choose }),
      h("a", { id: `open-${study.id}`, href: `#/studies/${study.id}` }, study.name),
      h("span", {}, badge(study.status), study.progress && ` ${study.progress.done} of ${study.progress.total}`),
      h("span", { class: "muted" }, when(study.created)));
  }

  function show(studies, more) {
    const focused = document.activeElement.id;
    if (drawn !== (drawn = JSON.stringify(studies))) fill(rows, studies.map(row));
    if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
    older.hidden = !more;
    const none = search.value || FILTERS[filter.value].length ? "No study matches." : ["There are no studies yet. ", mayWrite() && h("a", { href: "#/" }, "Start one.")];
    const some = `${more ? "The newest " : ""}${count(studies.length, "study").replace("studys", "studies")}`;
    if (found.textContent !== some) fill(found, studies.length ? some : none);
  }

  async function load() {
    const [own, studies] = [(latest = {}), []];
    const asked = new URLSearchParams([["name", search.value.trim()], ...FILTERS[filter.value].map((status) => ["status", status])]);
    try {
      for (let page = 0; page < pages && (page === 0 || asked.has("after")); page++) {
        const answer = await json(`v1/studies?${asked}`, { signal });
        studies.push(...answer.studies);
        if (answer.next) asked.set("after", answer.next);
        else asked.delete("after");
      }
      if (own !== latest) return;
      trouble.show(null);
      show(studies, asked.has("after"));
      if (!studies.some(isUnfinished)) return;
    } catch (error) {
      trouble.show(error);
    }
    setTimeout(() => own === latest && !signal.aborted && load(), REFRESH);
  }

  showChosen();
  await load();
  return [
    heading("Studies"),
    h("div", { class: "actions" }, h("label", {}, "Search by name ", search), h("label", {}, "Show ", filter), compare),
    trouble.element,
    found,
    rows,
    h("p", {}, older),
  ];
}
