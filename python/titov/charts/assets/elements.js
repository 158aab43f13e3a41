"use strict";
// Making elements. Text goes in as text nodes and never as markup.

const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const name in attributes) element.setAttribute(name, attributes[name]);
  for (const child of children.flat()) element.append(child);
  return element;
}

function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

function lines(texts) {
  return texts.filter(Boolean).map((text) => html("div", {}, text));
}

const pen = document.createElement("canvas").getContext("2d");
pen.font = "100px system-ui, sans-serif";
const widths = new Map();

function textWidth(text, size) {
  if (!widths.has(text)) widths.set(text, pen.measureText(text).width / 100);
  return widths.get(text) * size;
}
