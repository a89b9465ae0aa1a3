<template>
  <figure class="fn-picture">
    <canvas ref="canvas" role="img" aria-label="Who shares what" @mousemove="point" @mouseleave="pointed = -1" />
    <div class="fn-legend">
      <span v-for="look in [legend[1], legend[0], legend[2]]" :key="look.name">
        <i :class="shapeOf(look)" :style="{ background: look.color }" />{{ look.name }}
      </span>
      <span>
        <i v-for="look in [legend[1], legend[0]]" :class="shapeOf(look)" :style="{ background: look.lighter }" />Just changed
      </span>
    </div>
    <figcaption class="fn-help">{{ caption }}</figcaption>
  </figure>
</template>

<script>
module.exports = {
  data() {
    return { pointed: -1 };
  },
  mounted() {
    this.observer = new ResizeObserver(() => this.draw(true));
    this.observer.observe(this.$refs.canvas);
  },
  beforeDestroy() {
    this.observer.disconnect();
  },
  watch: {
    geometry() {
      this.pointed = -1;
      this.draw(true);
    },
    marks() { this.draw(false); },
  },
  computed: {
    caption() {
      const look = this.legend[this.marks[this.pointed] % this.legend.length];
      if (!look) return this.geometry.caption || "Point at a node to see its name";
      const label = this.geometry.side ? this.pointed : this.geometry.labels[this.pointed];
      return `Node ${label}: ${look.name.toLowerCase()}`;
    },
  },
  methods: {
    shapeOf(look) {
      return this.geometry.side ? "square" : look.shape;
    },
    colorOf(node) {
      const mark = +this.marks[node], count = this.legend.length;
      return this.legend[mark % count][mark < count ? "color" : "lighter"];
    },
    draw(afresh) {
      const canvas = this.$refs.canvas, { side, points } = this.geometry;
      if (!canvas || !canvas.clientWidth) return;
      if (afresh) {
        canvas.width = canvas.height = Math.round(canvas.clientWidth * window.devicePixelRatio);
        this.backdrop = null;
      }
      // The marks of a new network can arrive just before or after its geometry.
      if (this.marks.length !== (side ? side * side : points.length)) return;
      const pen = canvas.getContext("2d");
      pen.clearRect(0, 0, canvas.width, canvas.width);
      if (side) this.drawGrid(pen, canvas.width, side);
      else this.drawGraph(pen, canvas.width, points);
    },
    drawGrid(pen, width, side) {
      const gap = width / side >= 8 ? 1 : 0;
      const edge = (index) => Math.round((index * width) / side);
      for (let node = 0; node < side * side; node++) {
        const row = Math.floor(node / side), column = node % side;
        const x = edge(column), y = edge(row);
        pen.fillStyle = this.colorOf(node);
        pen.fillRect(x, y, edge(column + 1) - x - gap, edge(row + 1) - y - gap);
      }
    },
    place(point, width) {
      return point.map((share) => (0.025 + 0.95 * share) * width);
    },
    drawGraph(pen, width, points) {
      const places = points.map((point) => this.place(point, width));
      this.backdrop = this.backdrop || this.drawEdges(places, width);
      pen.drawImage(this.backdrop, 0, 0);
      const r = width * Math.min(0.02, Math.max(0.007, 0.16 / Math.sqrt(points.length)));
      places.forEach(([x, y], node) => {
        const shape = this.legend[this.marks[node] % this.legend.length].shape;
        pen.fillStyle = this.colorOf(node);
        pen.beginPath();
        if (shape === "circle") pen.arc(x, y, r, 0, 2 * Math.PI);
        else if (shape === "square") pen.rect(x - 0.8 * r, y - 0.8 * r, 1.6 * r, 1.6 * r);
        else [[0, -1.3], [1.2, 0.9], [-1.2, 0.9]].forEach(([u, v]) => pen.lineTo(x + u * r, y + v * r));
        pen.fill();
      });
    },
    drawEdges(places, width) {
      const sheet = document.createElement("canvas");
      sheet.width = sheet.height = width;
      const pen = sheet.getContext("2d");
      pen.strokeStyle = "#c8c8c8";
      pen.lineWidth = (places.length > 200 ? 0.4 : 1) * window.devicePixelRatio;
      for (const [from, to] of this.geometry.edges) {
        pen.beginPath();
        pen.moveTo(...places[from]);
        pen.lineTo(...places[to]);
        pen.stroke();
      }
      return sheet;
    },
    point({ offsetX: x, offsetY: y, target: { clientWidth: width } }) {
      const { side, points } = this.geometry;
      if (side) {
        this.pointed = Math.floor((y / width) * side) * side + Math.floor((x / width) * side);
        return;
      }
      const distances = points.map((point) => {
        const [u, v] = this.place(point, width);
        return Math.hypot(u - x, v - y);
      });
      const nearest = Math.min(...distances);
      this.pointed = nearest < 12 ? distances.indexOf(nearest) : -1;
    },
  },
};
</script>
