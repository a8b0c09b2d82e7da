// The fields around the editor. Each is named after its part of the work.

import { find } from "./dom";
import { isNetwork, readWork, type Work } from "./work";

type Field = HTMLInputElement | HTMLSelectElement | HTMLTextAreaElement;

const form = find<HTMLFormElement>("#work");
const fields = [...form.querySelectorAll<Field>("[name]")];

function hasType(field: Field, type: "checkbox" | "radio"): field is HTMLInputElement & { type: typeof type } {
  return field.type === type;
}

export function readForm(work: Work): Work {
  const entries = fields.flatMap((field): [string, unknown][] => {
    if (hasType(field, "checkbox")) return [[field.name, field.checked]];
    if (hasType(field, "radio")) return field.checked ? [[field.name, field.value]] : [];
    return [[field.name, field.type === "number" ? Number(field.value) : field.value]];
  });
  return readWork({ ...work, ...Object.fromEntries(entries) });
}

export function fillForm(work: Work): void {
  for (const field of fields) {
    const value = work[field.name as keyof Work];
    if (hasType(field, "checkbox")) field.checked = value === true;
    else if (hasType(field, "radio")) field.checked = value === field.value;
    else field.value = String(value);
  }
  showFieldsFor(work);
}

/** An element with `data-for` shows only in the views, or for the questions, that it lists. */
export function showFieldsFor(work: Work): void {
  const { view, question } = work;
  const present = [view, view === "run" && question, view === "run" && (isNetwork(work) ? "network" : "model")];
  for (const element of form.querySelectorAll<HTMLElement>("[data-for]")) {
    element.hidden = !element.dataset.for?.split(" ").some((name) => present.includes(name));
  }
  find("#go").textContent = view.charAt(0).toUpperCase() + view.slice(1);
}
