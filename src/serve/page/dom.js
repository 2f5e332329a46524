// Describes elements, and brings the page up to date with a description.
//
// Elements are changed in place, so that the focus, a scroll position and half-typed text outlive a redraw.
// Children are always text. Only the property `markup` is read as HTML, and only the server's reports go there.

// `tag` may end in classes, as in "button.primary". A child that is null or false keeps its place and shows nothing.
export function h(tag, properties, ...children) {
  const [name, ...classes] = tag.split(".");
  const className = [...classes, properties?.class].filter(Boolean).join(" ");
  return { name, properties: { ...properties, class: className || null }, children: children.flat().map(asChild) };
}

function asChild(child) {
  if (child === null || child === undefined || child === false) return "";
  return typeof child === "object" ? child : String(child);
}

// The names of the classes whose conditions hold.
export function classes(conditions) {
  return Object.keys(conditions)
    .filter((name) => conditions[name])
    .join(" ");
}

const described = new WeakMap();

export function patchChildren(parent, children) {
  const nodes = [...parent.childNodes];
  children.forEach((child, position) => {
    const old = nodes[position];
    const node = old && canShow(old, child) ? old : create(child);
    if (!old) parent.append(node);
    else if (node !== old) old.replaceWith(node);
    patch(node, child);
  });
  nodes.slice(children.length).forEach((node) => node.remove());
}

// An element is kept only for a description with the same `key`.
function canShow(node, child) {
  if (typeof child === "string") return node.nodeType === Node.TEXT_NODE;
  const old = described.get(node);
  return old?.name === child.name && old.properties.key === child.properties.key;
}

function create(child) {
  return typeof child === "string" ? document.createTextNode(child) : document.createElement(child.name);
}

function patch(node, child) {
  if (typeof child === "string") {
    if (node.data !== child) node.data = child;
    return;
  }
  const old = described.get(node)?.properties ?? {};
  const properties = child.properties;
  described.set(node, child);
  for (const name of Object.keys({ ...old, ...properties })) {
    if (old[name] !== properties[name]) setProperty(node, name, properties[name]);
  }
  if (!("markup" in properties)) patchChildren(node, child.children);
  if ("checked" in properties) node.checked = properties.checked;
  if ("value" in properties) patchValue(node, String(properties.value), old.value !== properties.value);
}

function setProperty(element, name, value) {
  if (name === "key" || name === "value" || name === "checked") return;
  if (name === "markup") element.innerHTML = value ?? "";
  else if (name.startsWith("on")) element[name] = value ?? null;
  else if (value === null || value === undefined || (value === false && !name.startsWith("aria-")))
    element.removeAttribute(name);
  else element.setAttribute(name, value === true && !name.startsWith("aria-") ? "" : value);
}

function patchValue(field, value, hasChanged) {
  const isBeingTyped = field === document.activeElement && field.type === "text";
  if (field.value !== value && (hasChanged || !isBeingTyped)) field.value = value;
}

// Whether a field holds text that has been typed and not yet entered.
export function hasUnenteredText(field) {
  return field.type === "text" && field.value !== String(described.get(field)?.properties.value);
}
