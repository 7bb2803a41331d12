// The addresses #unit=NAME and #plant=NAME open a view in place of the overview.
// The browser cannot restore a place in a part that is hidden, so each entry of its history has its place kept here.
(() => {
  const views = { unit: unitView, plant: plantView };
  const batchSize = Number(byId("packed").dataset.batchSize);
  const title = document.title;
  const places = new Map();
  const newEntry = () => `${Date.now()}-${Math.random()}`;
  let chartLibrary, entry, turn = 0;

  async function loadCharts() {
    document.head.append(element("script", { textContent: await unpack(byId("chart-library").textContent) }));
  }

  // A % that begins no code is taken as it stands.
  function decoded(text) {
    try {
      return decodeURIComponent(text);
    } catch {
      return decodeURIComponent(encodeURI(text).replaceAll("%2520", "%20"));
    }
  }

  function focusOn(target) {
    if (!target) return;
    if (target.tabIndex < 0) target.tabIndex = -1;
    target.focus({ preventScroll: true });
  }

  // A view's links are made anew each time, so one is found again by where it leads.
  function restore({ top, focused }) {
    const alike = (link) => link.href === focused.href && link.offsetParent;
    focusOn(focused.isConnected ? focused : [...document.links].find(alike));
    scrollTo(0, top);
  }

  function showOverview(kind, wanted) {
    const notice = byId("not-found");
    if (kind) notice.textContent = `This report has no ${kind} named "${wanted}".`;
    notice.hidden = !kind;
    const target = kind ? notice : byId(location.hash.slice(1));
    if (places.has(entry)) return restore(places.get(entry));
    if (!target) return;
    for (let fold = target; (fold = fold.parentElement.closest("details")); ) fold.open = true;
    if (kind) scrollTo(0, 0);
    else target.scrollIntoView();
    focusOn(target.querySelector("h2") ?? target);
  }

  async function showView(kind, position) {
    const own = turn;
    const batch = byId(`${kind}-batch-${Math.floor(position / batchSize)}`).textContent;
    const [details, paragraphs] = JSON.parse(await unpack(batch))[position % batchSize];
    if (own !== turn) return;
    byId(`${kind}-name`).textContent = details.name;
    views[kind].describe(details, paragraphs);
    focusOn(byId(`${kind}-name`));
    scrollTo(0, 0);
    await (chartLibrary ??= loadCharts());
    if (own !== turn) return;
    const panels = views[kind].charts.filter((chart) => !byId(`${kind}-${chart}`).hidden);
    await Promise.all(panels.map((chart) => charts.draw(byId(`${kind}-${chart}`).querySelector(".chart"), charts[chart](details))));
    if (own !== turn) return;
    if (places.has(entry)) restore(places.get(entry));
    byId(`${kind}-view`).dataset.drawn = "";
  }

  function route() {
    turn++;
    entry = history.state?.entry ?? newEntry();
    history.replaceState({ entry }, "");
    const [, kind, name] = location.hash.match(/^#(unit|plant)=(.*)$/s) ?? [];
    const wanted = kind && decoded(name);
    const position = kind ? listedRows[kind]().findIndex((row) => row.cells[0].firstChild.textContent === wanted) : -1;
    for (const each of Object.keys(views)) {
      delete byId(`${each}-view`).dataset.drawn;
      byId(`${each}-view`).hidden = position < 0 || each !== kind;
    }
    byId("overview").hidden = position >= 0;
    document.title = position < 0 ? title : `${wanted} (${kind}) – ${title}`;
    return position < 0 ? showOverview(kind, wanted) : showView(kind, position);
  }

  function leave(focused = document.activeElement) {
    places.set(entry, { top: scrollY, focused });
    history.scrollRestoration = "manual";
  }

  addEventListener("click", (event) => {
    const link = event.target.closest("a[href^='#']");
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    leave(link);
    history.pushState(null, "", link.getAttribute("href"));
    route();
  });
  addEventListener("popstate", () => {
    leave();
    route();
  });
  // After a reload the places are gone, and the browser's own memory serves.
  addEventListener("pagehide", () => (history.scrollRestoration = "auto"));
  route();
})();
