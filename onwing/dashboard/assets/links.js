// A link to another page would load the whole dashboard again. Streamlit follows the browser's history without that.
if (!window.onwingLinks) {
  window.onwingLinks = true;
  document.addEventListener("click", (event) => {
    // The next page of a long table is read from its top.
    const pager = event.target.closest('[data-testid="stPagination"] button')?.closest('[data-testid="stLayoutWrapper"]');
    const table = pager?.previousElementSibling?.querySelector("table");
    if (table && table.getBoundingClientRect().top < 0) table.scrollIntoView();
    // On a phone the menu covers the page, so it closes once a page is chosen.
    const closer = '[data-testid="stSidebar"][data-collapsed="false"] [data-testid="stSidebarCollapseButton"] button';
    if (event.target.closest('[data-testid="stSidebarNavLink"]')) setTimeout(() => document.querySelector(closer)?.click());
    const link = event.target.closest(".ow a");
    if (!link || event.button || event.ctrlKey || event.metaKey || event.shiftKey || event.altKey) return;
    event.preventDefault();
    history.pushState({}, "", link.href);
    window.dispatchEvent(new PopStateEvent("popstate"));
    document.querySelector('[data-testid="stMain"]').scrollTo(0, 0);
  });
}
