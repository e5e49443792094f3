const COLORS = {
  31: "#ff7b72",
  32: "#7ee787",
  33: "#e3b341",
  34: "#79c0ff",
  35: "#d2a8ff",
  36: "#56d4dd",
  90: "#8b949e",
};
const [COLUMN, ROW, MARGIN] = [8.45, 22, 16];

const escape = (text) => text.replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);

function spansOf(line) {
  let color;
  const parts = line.split(/\x1b\[(\d+)m/).map((part, index) => {
    if (index % 2 === 0)
      return part && color ? `<tspan fill="${color}">${escape(part)}</tspan>` : escape(part);
    color = COLORS[part];
    return "";
  });
  return parts.join("");
}

/** Terminal output, with its colours, as an SVG image. */
export function pictureOf(output) {
  const lines = output.trimEnd().split("\n");
  const columns = Math.max(...lines.map((line) => line.replace(/\x1b\[\d+m/g, "").length));
  const [width, height] = [Math.ceil(columns * COLUMN) + MARGIN * 2, lines.length * ROW + MARGIN * 2];
  const rows = lines.map(
    (line, index) =>
      `<text x="${MARGIN}" y="${MARGIN + 16 + index * ROW}" xml:space="preserve">${spansOf(line)}</text>`,
  );
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="Menlo, Consolas, 'DejaVu Sans Mono', monospace" font-size="14" fill="#e6edf3">
<rect width="100%" height="100%" rx="8" fill="#0d1117"/>
${rows.join("\n")}
</svg>
`;
}
