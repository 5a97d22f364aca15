// The charts. Time charts show the last minute, one point for each poll.
export const POINTS = 60;
const COLOURS = ['#c23d29', '#3b6ea8', '#e0a526', '#4c9a6f', '#8a6bb1', '#7d8b99'];

Object.assign(Chart.defaults, { animation: false, maintainAspectRatio: false, color: '#5d6b7a' });
Chart.defaults.font.family = 'system-ui, sans-serif';
Object.assign(Chart.defaults.plugins.legend, { position: 'bottom' });
Object.assign(Chart.defaults.plugins.legend.labels, { boxWidth: 12, boxHeight: 3 });

export function bytes(count) {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(count, 1)) / 10));
  return Number((count / 1024 ** power).toFixed(2)) + ['b', 'kb', 'mb', 'gb'][power];
}

export const percent = ratio => (Number.isFinite(ratio) ? (100 * ratio).toFixed(1) + '%' : '–');

export function duration(millis) {
  if (!Number.isFinite(millis)) return '–';
  return millis < 1000 ? Number(millis.toPrecision(3)) + ' ms' : Number((millis / 1000).toFixed(1)) + ' s';
}

const RATIO_AXIS = { min: 0, max: 1, ticks: { stepSize: 0.25, callback: ratio => 100 * ratio + '%' } };

function chart(id, x, y, legend) {
  return new Chart(document.getElementById(id), {
    type: 'line',
    options: {
      scales: { x: { grid: { display: false }, ...x }, y },
      interaction: { mode: 'index', intersect: false },
      plugins: { legend: { display: legend } },
    },
  });
}

const timeAxis = () => ({ type: 'linear', min: -POINTS, max: 0, ticks: { stepSize: 15, callback: s => (s ? s + 's' : 'now') } });
const saved = chart('saved-chart', timeAxis(), { stacked: true, min: 0, suggestedMax: 1, ticks: { callback: duration } }, true);
const hits = chart('hits-chart', timeAxis(), RATIO_AXIS, false);
const memory = chart('memory-chart', timeAxis(), { stacked: true, min: 0, ticks: { callback: bytes } }, true);
const removals = chart('removals-chart', timeAxis(), { min: 0, suggestedMax: 10 }, true);
const advisor = chart('advisor-chart', {}, RATIO_AXIS, false);
const loads = chart('load-chart', {}, { min: 0, ticks: { callback: duration } }, false);

function line(label, index, data, more) {
  const colour = COLOURS[index % COLOURS.length];
  return { label, data, borderColor: colour, backgroundColor: colour + '88', borderWidth: 2, pointRadius: 0, ...more };
}

function show(target, datasets) {
  target.data.datasets = datasets;
  target.update();
}

export function draw(history) {
  const last = history.at(-1);
  const series = value => history.map(point => ({ x: (point.time - last.time) / 1000, y: value(point) }));
  const used = name => point => point.info.caches.find(cache => cache.name === name)?.used_memory ?? 0;
  const limit = last.info.effective_maxmemory;
  const stacked = value => last.info.caches.map((cache, i) =>
    line(cache.name, i + 1, series(value(cache.name)), { stack: 'caches', fill: i ? '-1' : 'origin', borderWidth: 1 }));
  show(saved, stacked(name => point => point.savedBy.get(name) ?? 0));
  show(hits, [line('Hit ratio', 0, series(point => point.hitRatio))]);
  show(removals, [line('Evicted', 0, series(point => point.evicted)), line('Expired', 1, series(point => point.expired))]);
  memory.options.scales.y.ticks.stepSize = limit ? 2 ** Math.ceil(Math.log2(Math.max(limit, last.info.used_memory) / 5)) : undefined;
  memory.options.scales.y.suggestedMax = 1.05 * limit;
  show(memory, [
    ...stacked(used),
    line('limit', 0, series(point => point.info.effective_maxmemory || null), { stack: 'limit', borderDash: [5, 4] }),
  ]);
  const estimates = last.info.advisor.estimates ?? [];
  const pointRadius = estimates.map(each => (each.factor === 1 ? 7 : 4));
  for (const [target, label, field] of [[advisor, 'Hit ratio', 'hit_ratio'], [loads, 'Milliseconds', 'load_ms_per_read']]) {
    target.data.labels = [0.25, 0.5, 1, 2, 4].map(factor => bytes(factor * last.info.maxmemory) + (factor === 1 ? ' (now)' : ''));
    show(target, [line(label, 1, estimates.map(each => each[field]), { pointRadius })]);
  }
}
