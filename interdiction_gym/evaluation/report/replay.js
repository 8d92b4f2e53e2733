"use strict";
// Names are only ever set through textContent, so they stay text.
const replays = JSON.parse(document.getElementById("replays").textContent);
const [instance, slider] = ["instance", "round"].map((id) => document.getElementById(id));
const seats = [...document.querySelectorAll(".seat")];
const INK = "#14142B";
const SIZE = 600; // of a board's longer side, in the units of the strokes

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(document.querySelector(".board").namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function look(stroke) {
  const dashes = stroke.dashes.map((length) => length * stroke.width).join(" ");
  return { fill: "none", stroke: stroke.colour, "stroke-width": stroke.width, "stroke-dasharray": dashes };
}

function along(curve, t) {
  const weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3];
  return [0, 1].map((axis) => curve.reduce((sum, point, i) => sum + weights[i] * point[axis], 0));
}

function drawArc(board, arc, status, stroke, scale, radius, cross) {
  const curve = arc.curve.map((point) => point.map((value) => value * scale));
  const line = add(board, "path", { d: `M${curve[0]}C${curve.slice(1).join(" ")}`, class: status, ...look(stroke) });
  const facts = { arc: arc.id, cost: arc.cost, "upper cost": arc.upper_cost, delay: arc.block_delay, "blocking cost": arc.block_cost };
  const told = Object.entries(facts).flatMap(([name, value]) => (value === undefined ? [] : [`${name} ${value}`]));
  add(line, "title", {}, told.join(", ") + (arc.protected ? ", protected" : ""));
  if (status === "revealed" || status === "unknown") return;
  let t = 1;
  while (t > 0.5 && Math.hypot(...along(curve, t).map((value, axis) => value - curve[3][axis])) < radius) t -= 0.005;
  const [tip, before, middle] = [t, t - 0.02, 0.5].map((share) => along(curve, share));
  const degrees = (Math.atan2(tip[1] - before[1], tip[0] - before[0]) * 180) / Math.PI;
  const transform = `translate(${tip}) rotate(${degrees}) scale(${0.6 + 0.22 * stroke.width})`;
  add(board, "path", { d: "M0 0L-9 4V-4Z", fill: stroke.colour, transform });
  if (cross) drawCross(board, middle, cross);
}

function drawCross(board, middle, { colour, unseen }) {
  const d = `M${middle}m-5 -5l10 10m0 -10l-10 10`;
  add(board, "path", { d, stroke: colour, "stroke-width": unseen ? 5 : 3 });
  if (unseen) add(board, "path", { d, stroke: "#fff", "stroke-width": 2.4 });
}

function addToKey(label, height) {
  const item = document.getElementById("key").appendChild(document.createElement("li"));
  const sample = add(item, "svg", { width: 34, height });
  item.append(label);
  return sample;
}

function drawNodes(board, replay, round, scale, radius, wanted) {
  const inPlay = new Set(replay.arcs.flatMap((arc, i) => (round.status[i] === "u" ? [] : [arc.tail, arc.head])));
  const crowded = replay.backdrop.length > 0 || replay.nodes.length > 120;
  replay.nodes.forEach((node, index) => {
    const role = { [replay.source]: "source", [replay.target]: "target" }[index];
    if (!wanted(index) || (crowded && !role && !inPlay.has(index))) return;
    const [x, y] = node.at.map((value) => value * scale);
    const dot = add(board, "circle", { cx: x, cy: y, r: radius, fill: role ? INK : "#fff", stroke: "#888" });
    add(dot, "title", {}, node.name);
    const text = { x, "text-anchor": "middle", "dominant-baseline": "central", "pointer-events": "none" };
    const size = Math.min(1.2 * radius, (3 * radius) / node.name.length);
    if (size >= 6) add(board, "text", { ...text, y, "font-size": size, fill: role ? "#fff" : INK }, node.name);
    const halo = { stroke: "#fff", "stroke-width": 3, "paint-order": "stroke", "font-weight": 600 };
    const left = node.at[0] < replay.width / 2; // the outer side has fewer arcs
    const beside = { x: x + (left ? -1 : 1) * (radius + 3), y, "text-anchor": left ? "end" : "start" };
    if (role) add(board, "text", { ...text, ...halo, ...beside, "font-size": 12 }, role);
  });
}

function drawSeat(seat, replay) {
  const round = replay.episodes[seat.querySelector("select").value][slider.value - 1];
  const board = seat.querySelector(".board");
  const scale = SIZE / Math.max(replay.width, replay.height);
  const radius = replay.radius * scale;
  board.replaceChildren();
  board.setAttribute("viewBox", `-36 -8 ${replay.width * scale + 72} ${replay.height * scale + 16}`);
  board.setAttribute("aria-label", `${round.title}: ${round.score}`);
  seat.querySelector(".score").textContent = round.score;
  for (const [index, { known: atFirst, line }] of replay.backdrop.entries()) {
    const known = round.backdrop_known?.[index] ?? atFirst;
    const points = line.map((point) => point.map((value) => value * scale)).join(" ");
    add(board, "polyline", { points, ...look(replay.statuses[known ? "known" : "unknown"]) });
  }
  const visited = new Set(replay.arcs.flatMap((arc, i) => (round.status[i] === "w" ? [arc.tail, arc.head] : [])));
  for (const [status, stroke] of Object.entries(replay.statuses)) {
    // The path lies over the nodes that it only passes, so that it does not seem to visit them.
    if (status === "walked") drawNodes(board, replay, round, scale, radius, (node) => !visited.has(node));
    replay.arcs.forEach((arc, index) => {
      if (round.status[index] !== status[0]) return;
      if (round.revealed.includes(arc.id)) drawArc(board, arc, "revealed", replay.revealed, scale, radius);
      // She may walk a blocked arc that is only delayed.
      const cross = { ...replay.statuses.blocked, unseen: round.unseen?.includes(arc.id) };
      drawArc(board, arc, status, stroke, scale, radius, round.blocked.includes(arc.id) && cross);
    });
  }
  drawNodes(board, replay, round, scale, radius, (node) => visited.has(node));
}

function draw() {
  document.getElementById("round-label").textContent = `Round ${slider.value} of ${slider.max}`;
  for (const seat of seats) drawSeat(seat, replays[instance.value]);
}

function chooseInstance() {
  const replay = replays[instance.value];
  seats.forEach((seat, side) => {
    const select = seat.querySelector("select");
    const wanted = select.selectedOptions[0]?.text ?? (side ? replay.leader : replay.evaders[0]);
    select.replaceChildren(...replay.evaders.map((name, index) => new Option(name, index, false, name === wanted)));
  });
  slider.max = replay.episodes[0].length;
  document.getElementById("note").textContent = [replay.title, replay.note].filter(Boolean).join(". ");
  draw();
}

if (replays.length) {
  instance.append(...replays.map((replay, index) => new Option(replay.label, index)));
  for (const stroke of [...Object.values(replays[0].statuses), replays[0].revealed]) {
    add(addToKey(stroke.label, 10), "path", { d: "M0 5H34", ...look(stroke) });
  }
  if (replays.some((replay) => replay.episodes.flat().some((round) => round.unseen))) {
    drawCross(addToKey("block that she did not see", 14), [17, 7], { ...replays[0].statuses.blocked, unseen: true });
  }
  instance.addEventListener("change", chooseInstance);
  slider.addEventListener("input", draw);
  for (const seat of seats) seat.addEventListener("change", draw);
  chooseInstance();
} else {
  document.getElementById("replay").hidden = true;
}
