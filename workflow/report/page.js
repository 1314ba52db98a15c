// A cell that is a number sorts as one, and an empty cell sorts last.
const keyOf = (text) => (/^[\u2212\d]/.test(text) ? Number(text.replace("\u2212", "-").replace(/[,%\u2020\u2021\u00a7\u00b6]/g, "")) : NaN);
for (const table of document.querySelectorAll("table.sortable")) {
  [...table.tHead.rows[0].cells].forEach((heading, column, headings) => {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.onclick = () => {
      const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
      const rows = [...table.tBodies[0].rows].map((row) => [row.cells[column].textContent, row]);
      rows.sort(([a], [b]) => isNaN(keyOf(a)) - isNaN(keyOf(b)) || sign * (keyOf(a) - keyOf(b) || a.localeCompare(b)));
      table.tBodies[0].append(...rows.map(([, row]) => row));
    };
  });
}
// A tap has no tooltip, so the name and value are written under the map.
for (const map of document.querySelectorAll(".map")) {
  const textOf = (mark) => {
    const id = mark.getAttribute("href");
    const name = document.querySelector(id).parentNode.textContent.replace(/: [^:]*$/, "");
    return `${name}: ${map.dataset.values.split("|")[id.slice(2)]}`;
  };
  const show = ({ target }) => {
    const mark = target.closest("g, use");
    if (!mark) return;
    map.querySelector(".chosen")?.classList.remove("chosen");
    mark.classList.add("chosen");
    map.querySelector("output").textContent = mark.tagName === "g" ? mark.textContent : textOf(mark);
  };
  map.addEventListener("pointerover", show);
  map.addEventListener("click", show);
}
// On paper nothing can be unfolded, so the appendix's warnings are opened first.
addEventListener("beforeprint", () => document.querySelectorAll("figure > .more").forEach((part) => (part.open = true)));
