// Text only ever enters the page as text nodes, so nothing that a user typed can become markup.
export const byId = (id) => document.getElementById(id);

export function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/** `pattern` is the address of the object whose id is 0. */
export const address = (pattern, id) => pattern.replace(/\/0\/(?!.*\/0\/)/, `/${id}/`);

export const link = (href, text) => Object.assign(element("a", "", text), { href });

/** Hides an empty element, and leaves an unchanged one alone. */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
  target.hidden = !text;
}

/** Replaces only what differs, so that a link does not vanish under a finger. */
export function setChildren(target, children) {
  const present = [...target.children];
  children.forEach((child, index) => {
    if (!present[index]) target.append(child);
    else if (!present[index].isEqualNode(child)) present[index].replaceWith(child);
  });
  present.slice(children.length).forEach((child) => child.remove());
}
