const pictures = JSON.parse(document.getElementById("pictures").textContent);
const config = { responsive: true, displayModeBar: false, scrollZoom: false };
const choice = document.getElementById("marks");

function drawStructure() {
  const marks = choice ? pictures.marks[choice.selectedIndex] : [];
  Plotly.react("structure", [...pictures.structure.data, ...marks], pictures.structure.layout, config);
}

for (const [id, figure] of Object.entries(pictures.plots)) Plotly.newPlot(id, figure.data, figure.layout, config);
choice?.addEventListener("change", drawStructure);
if (pictures.structure) drawStructure();
