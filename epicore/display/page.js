(() => {
  const stored = new WeakMap();

  // Show the stored frame for the sliders' positions; the last slider varies fastest.
  document.addEventListener("input", (event) => {
    const explorer = event.target.closest(".ec-explorer");
    const script = explorer?.querySelector(":scope > script");
    if (!script) return;
    if (!stored.has(explorer)) stored.set(explorer, JSON.parse(script.textContent));
    const { pieces, frames, texts } = stored.get(explorer);
    let frame = 0;
    explorer.querySelectorAll("input").forEach((slider, n) => {
      frame = frame * texts[n].length + Number(slider.value);
      slider.nextElementSibling.textContent = texts[n][slider.value];
      slider.setAttribute("aria-valuetext", texts[n][slider.value]);
    });
    explorer.querySelector(".ec-view").innerHTML = frames[frame].map((n) => pieces[n]).join("");
  });

  // A link may point at a card in a closed tab.
  const reveal = () => {
    const target = document.getElementById(location.hash.slice(1));
    let tab = target?.closest(".ec-tab");
    for (; tab; tab = tab.parentElement.closest(".ec-tab")) {
      tab.previousElementSibling.previousElementSibling.checked = true;
    }
    target?.scrollIntoView();
  };
  addEventListener("hashchange", reveal);
  addEventListener("load", () => Promise.resolve(window.MathJax?.startup?.promise).then(reveal));
})();
