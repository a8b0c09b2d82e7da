// Joins the editor, the form, the engines and the views.

import { announce, copy, find, html, type Child } from "./dom";
import { Editor } from "./editor";
import { Engine } from "./engine";
import { fillForm, readForm, showFieldsFor } from "./form";
import { failure, type Action, type Diagnostic, type Reply, type Request, type Results } from "./protocol";
import { files, samples } from "./samples";
import { fromFragment, restore, save, toFragment } from "./storage";
import { expandSymbolsIn, SYMBOLS } from "./symbols";
import { decisionView } from "./views/decision";
import { reductionView } from "./views/reduction";
import { resultView } from "./views/result";
import { treeView } from "./views/tree";
import { askTheSame, BLANK, isNetwork, type Work } from "./work";

const TYPING_PAUSE_MS = 200;
const FIRST_SAMPLE = "parallel.lp";

// Each has its own worker, so that errors are still underlined during a long run.
const [checker, runner] = [new Engine(), new Engine()];
const [output, stop, menu] = [find("#output"), find<HTMLButtonElement>("#stop"), find<HTMLSelectElement>("#samples")];

let work: Work = restore() ?? samples[FIRST_SAMPLE] ?? BLANK;
let checkTimer: number | undefined;
const editor = new Editor(find("#editor"), work.program, () => edit({ program: editor.text, choices: [] }));

const VIEWS: { [View in Work["view"]]: (result: Results[View], asked: Work) => Child[] } = {
  run: resultView,
  reduce: (result, asked) => reductionView(result, asked.choices, (choices) => void choose(asked, choices)),
  derive: (result) => [treeView(result)],
  prove: decisionView,
};

function request<A extends Action>(action: A, asked: Work): Request<A> {
  return { ...asked, action, files, isNetwork: isNetwork(asked) };
}

function message({ severity, rendered }: Diagnostic): HTMLElement {
  return html("pre", { class: `diagnostic ${severity}` }, rendered);
}

function show<View extends Work["view"]>(view: View, { result, diagnostics }: Reply<View>, asked: Work): void {
  output.replaceChildren(html("div", {}, ...(result ? VIEWS[view](result, asked) : []), ...diagnostics.map(message)));
  output.ariaBusy = "false";
  output.classList.toggle("stale", !askTheSame(asked, work));
  stop.disabled = true;
  for (const drawing of output.querySelectorAll(".drawing")) {
    drawing.scrollLeft = (drawing.scrollWidth - drawing.clientWidth) / 2;
  }
}

async function run(asked: Work = work): Promise<void> {
  output.ariaBusy = "true";
  stop.disabled = false;
  const reply = await runner.ask(request(asked.view, asked));
  if (reply) show(asked.view, reply, asked);
}

/** Goes on with the reduction that is shown, though the program may have been edited since. */
async function choose(asked: Work, choices: number[]): Promise<void> {
  if (askTheSame(asked, work)) keep({ ...work, choices }, false);
  await run({ ...asked, choices });
  output.querySelector<HTMLElement>("button:enabled")?.focus();
}

async function check(): Promise<void> {
  const { program } = work;
  const reply = await checker.ask(request("check", work));
  if (!reply || program !== editor.text) return;
  editor.underline(reply.diagnostics);
  const error = reply.diagnostics.find(({ severity }) => severity === "error");
  const lines = reply.result?.definitions.map(([name, type]) => html("li", {}, html("b", {}, name), ` : ${type}`));
  find("#types").replaceChildren(html("div", {}, error && message({ ...error, rendered: error.message }), html("ul", {}, ...(lines ?? []))));
}

function keep(changed: Work, isEdited: boolean): void {
  work = changed;
  announce(save(work, isEdited) ? "" : "This browser will not keep your work. Copy a link to it.");
}

function edit(changes: Partial<Work>): void {
  keep({ ...work, ...changes }, true);
  showFieldsFor(work);
  output.classList.add("stale");
  menu.value = "";
  clearTimeout(checkTimer);
  checkTimer = window.setTimeout(() => void check(), TYPING_PAUSE_MS);
}

function open(opened: Work): void {
  if (opened.program !== editor.text) editor.open(opened.program);
  keep({ ...opened, program: editor.text }, false);
  fillForm(work);
  void check();
  void run();
}

/** The fragment is taken off, or a reload would put the link's program over the edits to it. */
async function start(): Promise<void> {
  const fragment = location.hash.slice(1);
  history.replaceState(null, "", location.pathname + location.search);
  const linked = fragment ? await fromFragment(fragment) : work;
  open(linked ?? work);
  if (!linked) announce("That link is damaged or cut short, so it was not opened.");
}

const form = find<HTMLFormElement>("#work");
form.addEventListener("input", ({ target }) => {
  const { name, type } = target as HTMLInputElement;
  if (!name) return;
  const entered = readForm(work);
  const isChoice = ["radio", "checkbox", "select-one"].includes(type);
  if (!isChoice) return edit({ ...entered, choices: [] });
  keep(entered, false);
  showFieldsFor(work);
  if (name === "unicode") void check();
  void run();
});
form.addEventListener("submit", (event) => {
  event.preventDefault();
  void run();
});
stop.addEventListener("click", () => {
  runner.stop();
  show(work.view, failure("Stopped.", "info"), work);
  find("#go").focus();
});
addEventListener("keydown", ({ key, ctrlKey, metaKey }) => {
  if (key === "Enter" && (ctrlKey || metaKey)) void run();
  if (key === "Escape") stop.click();
});
addEventListener("hashchange", () => void start());
find("#share").addEventListener("click", () => {
  void toFragment(work).then((fragment) =>
    fragment === undefined
      ? announce("This is too large for a link.")
      : copy(new URL(`#${fragment}`, location.href).href, "Link"),
  );
});

menu.append(...Object.keys(samples).map((name) => html("option", {}, name)));
menu.addEventListener("change", () => open(samples[menu.value] ?? BLANK));
form.querySelectorAll<HTMLInputElement>(".symbols").forEach(expandSymbolsIn);
find("#symbols").append(...[...SYMBOLS].map(([name, symbol]) => html("li", {}, html("code", {}, `\\${name}`), ` ${symbol}`)));
void start();
