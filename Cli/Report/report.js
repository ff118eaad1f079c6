// Sorting, searching and paging of the result table. Without scripts the page shows every row.
"use strict";
document.documentElement.classList.add("loading");
addEventListener("DOMContentLoaded", () => {
  const table = document.getElementById("results");
  const [search, count, more] = ["search", "count", "more"].map(id => document.getElementById(id));
  const plain = text => text.normalize("NFD").replace(/\p{M}/gu, "").toLowerCase();
  const rows = [...table.tBodies[0].rows].map(row => ({ row, cells: [...row.cells].map(cell => cell.textContent) }));
  const heads = [...table.tHead.rows[0].cells];
  let limit = 30;

  function show() {
    const words = plain(search.value).split(/\s+/).filter(Boolean);
    const found = rows.filter(own => words.every(word => (own.text ??= plain(own.cells.join("\t"))).includes(word)));
    const body = document.createElement("tbody");
    found.slice(0, limit).forEach(own => body.append(own.row));
    table.tBodies[0].replaceWith(body);
    count.textContent = `${body.rows.length.toLocaleString("en")} of ${found.length.toLocaleString("en")} rows`;
    more.hidden = found.length <= limit;
  }

  // Empty cells come last in either direction.
  function sort(head, column) {
    const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const compare = head.classList.contains("number") ? (a, b) => a - b : new Intl.Collator("en", { numeric: true }).compare;
    heads.forEach(other => other.removeAttribute("aria-sort"));
    head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    rows.sort(({ cells: { [column]: a } }, { cells: { [column]: b } }) => (a && b ? sign * compare(a, b) : !a - !b));
    show();
  }

  heads.forEach((head, column) => head.addEventListener("click", () => sort(head, column)));
  search.addEventListener("input", show);
  more.addEventListener("click", () => { limit *= 10; show(); });
  addEventListener("beforeprint", () => { limit = Math.max(limit, 300); show(); });
  show();
  search.parentElement.hidden = false;
  document.documentElement.classList.remove("loading");
});
