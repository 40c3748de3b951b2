/* Moves between pages without a reload, keeps filters in the address, and sends forms to their actions. */
window.svod = (() => {
  const one = (selector) => document.querySelector(selector);
  const all = (selector, within = document) => [...within.querySelectorAll(selector)];
  const setData = (id, data) => dash_clientside.set_props(id, { data });
  const address = () => location.pathname + location.search;
  const csrf = () => (document.cookie.match(/(?:^|; )svod_csrf=([^;]*)/) || [])[1] || "";
  let drawnPath = null;
  let startAtTop = false;
  let serial = 0;

  function go(url, { replace = false, quiet = false, afresh = false } = {}) {
    const target = new URL(url, location.href);
    if (target.origin !== location.origin) return;
    const isSame = target.href === location.href;
    history[replace || isSame ? "replaceState" : "pushState"](null, "", target);
    if (quiet) return;
    startAtTop = target.pathname !== drawnPath;
    if (afresh && isSame) setData("redraw", String(++serial));
    else setData("address", address());
  }

  function setQuery(changes, options = {}) {
    const target = new URL(location.href);
    for (const [name, value] of Object.entries(changes)) {
      if (value === null || value === undefined || value === "") target.searchParams.delete(name);
      else target.searchParams.set(name, value);
    }
    if (target.href !== location.href) go(target, { replace: options.quiet, ...options });
  }

  /* After a page is drawn: do what a browser does by itself on loading one. */
  function drawn() {
    const hasMoved = drawnPath !== null && drawnPath !== location.pathname;
    drawnPath = location.pathname;
    if (!hasMoved) return;
    showMenu(false);
    if (startAtTop) scrollTo(0, 0);
    startAtTop = false;
    one("#page").focus({ preventScroll: true });
  }

  /* The browser looks for an address's fragment before the page is drawn, and so never finds it. */
  function seek() {
    const sought = location.hash && document.getElementById(location.hash.slice(1));
    if (!sought || sought.classList.contains("sought")) return;
    sought.classList.add("sought");
    setTimeout(() => sought.scrollIntoView({ block: "nearest" }), 50);
  }

  function showMenu(isOpen) {
    one(".menu-toggle").setAttribute("aria-expanded", isOpen);
    one(".sidebar").classList.toggle("open", isOpen);
  }

  function clearMessages() {
    one("#trouble").replaceChildren();
    dash_clientside.set_props("notice", { children: null });
  }

  function showTrouble(message) {
    const notice = Object.assign(document.createElement("div"), { className: "notice bad toast" });
    notice.textContent = message || one("#trouble").dataset.offline;
    one("#trouble").replaceChildren(notice);
  }

  function send(button, source, fields = {}) {
    if (button.matches("[data-sent]") && !one("#acting").hidden) return;
    if (source.dataset.confirm && !confirm(source.dataset.confirm)) return;
    all("[data-sent]").forEach((other) => other.removeAttribute("data-sent"));
    button.setAttribute("data-sent", "");
    clearMessages();
    const given = JSON.parse(source.dataset.given || "{}");
    setData("submission", [button.dataset.action || source.dataset.action, { ...fields, ...given }, ++serial]);
  }

  function post(url) {
    const form = Object.assign(document.createElement("form"), { method: "post", action: url });
    form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "csrf", value: csrf() }));
    document.body.appendChild(form).submit();
  }

  /* Keep the tab's title, and the fields that depend on a list, in step with what is shown. */
  function follow() {
    const heading = one("#page h1");
    const title = heading && `${heading.textContent} — ${document.documentElement.dataset.product}`;
    if (title && title !== document.title) document.title = title;
    seek();
    for (const group of all("[data-when]")) {
      const list = group.closest("form").elements[group.dataset.when];
      group.hidden = !group.dataset.is.split(" ").includes(list?.value);
    }
  }

  document.addEventListener("click", (event) => {
    const near = (selector) => event.target.closest(selector);
    const isPlain = event.button === 0 && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey);
    if (near("a[data-page]") && isPlain) {
      event.preventDefault();
      clearMessages();
      showMenu(false);
      go(near("a").href);
    } else if (near(".skip")) {
      event.preventDefault();
      one("#page").focus();
    } else if (near("button[type=button][data-action]")) send(near("button"), near("button"));
    else if (near("[data-post]")) post(near("[data-post]").dataset.post);
    else if (near(".menu-toggle")) showMenu(!one(".sidebar.open"));
    else if (near(".toast-close") || near("#trouble")) clearMessages();
    else if (near("#language")) near("#language").search = new URLSearchParams({ next: address() });
  });

  document.addEventListener("submit", (event) => {
    const form = event.target;
    if (!form.dataset.action) return;
    event.preventDefault();
    const fields = Object.fromEntries(new FormData(form));
    for (const box of all("[data-check]", form)) fields[box.dataset.check] = box.querySelector("input").checked;
    send(event.submitter || form, form, fields);
  });

  document.addEventListener("change", (event) => {
    const filter = event.target.closest("[data-filter]")?.dataset;
    const value = event.target.value;
    if (filter) setQuery({ [filter.filter]: value === filter.default ? null : value.trim(), page: null });
    const group = event.target.closest("[data-store]");
    if (group) setData(group.dataset.store, Object.fromEntries(all("[name]", group).map((f) => [f.name, f.value])));
    follow();
  });

  document.addEventListener("keydown", (event) => event.key === "Escape" && one("#trouble") && clearMessages());
  addEventListener("popstate", () => setData("address", address()));
  new MutationObserver(follow).observe(document.body, { childList: true, subtree: true, characterData: true });

  /* Dash says nothing when a callback fails, and would leave a page that merely looks frozen. */
  const plainFetch = window.fetch;
  window.fetch = async (url, options) => {
    if (!String(url).includes("_dash-update-component")) return plainFetch(url, options);
    const response = await plainFetch(url, options).catch((error) => {
      showTrouble();
      throw error;
    });
    if (response.status === 401) {
      location.reload();
      return new Response(null, { status: 204 });
    }
    if (!response.ok) showTrouble((await response.clone().json().catch(() => ({}))).error);
    return response;
  };

  return { address, clearMessages, csrf, drawn, go, setQuery, showTrouble };
})();
