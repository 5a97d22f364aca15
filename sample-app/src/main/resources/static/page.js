// Polls the endpoint once a second and wires up the controls. Text from the server goes in through textContent only.
import { POINTS, bytes, draw, duration, percent } from './charts.js';

const ENDPOINT = 'actuator/keyspace';
const POLICIES = ['adaptive', 'lru', 'lfu', 'lrm', 'random']
  .flatMap(kind => ['allkeys-' + kind, 'volatile-' + kind])
  .sort()
  .concat('volatile-ttl', 'noeviction');
const UNREACHABLE = 'The application does not answer.';

const element = id => document.getElementById(id);
const history = [];
let shownSettings = {};

function showError(message) {
  element('error').textContent = message;
  element('error').hidden = !message;
}

async function request(method, path, body) {
  const options = body ? { headers: { 'Content-Type': 'application/json' }, body: JSON.stringify(body) } : {};
  const response = await fetch(path, { method, ...options }).catch(() => Promise.reject(new Error(UNREACHABLE)));
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error ?? answer.detail ?? response.statusText);
  return answer;
}

function command(method, path, body, then) {
  request(method, path, body).then(then).then(() => showError(''), error => showError(error.message));
}

function showDemo(demo) {
  for (const button of document.querySelectorAll('[data-workload]')) {
    button.setAttribute('aria-pressed', button.dataset.workload === demo.running);
  }
  element('outage').setAttribute('aria-pressed', demo.databaseDown);
  element('outage').textContent = demo.databaseDown ? 'Bring it back' : 'Take it down';
  element('stop').disabled = !demo.running;
  element('workload').textContent = demo.running ? `Workload, ${demo.secondsLeft}s left` : 'Workload';
}

function showOutage(info, demo) {
  const [stale, failed] = [info.stale_served, demo.failedRequests].map(count => count.toLocaleString('en'));
  element('stale').textContent = info.stale_served || demo.failedRequests ? `${stale} expired values served, ${failed} requests failed` : '';
}

function advice({ status, estimates }) {
  if (status !== 'ok') return 'No estimate: ' + status;
  const at = factor => percent(estimates.find(each => each.factor === factor).hit_ratio);
  return `Twice the memory: ${at(2)}. Half: ${at(0.5)}.`;
}

function cacheRow(cache) {
  const row = document.createElement('tr');
  const ratio = cache.keyspace_hits / (cache.keyspace_hits + cache.keyspace_misses);
  const times = [duration(cache.time_saved_ms), duration(cache.usual_cost_ms)];
  for (const cell of [cache.name, bytes(cache.used_memory), percent(ratio), ...times, cache.keys, cache.evicted_keys, cache.expired_keys]) {
    row.insertCell().textContent = cell.toLocaleString('en');
  }
  return row;
}

function showInfo(info) {
  // A control is overwritten only when its setting has changed, so that polling does not undo typing.
  for (const name of ['policy', 'maxmemory']) {
    if (info.settings[name] !== shownSettings[name]) element(name).value = info.settings[name];
  }
  shownSettings = info.settings;
  element('memory').textContent = `${bytes(info.used_memory)} of ${info.maxmemory ? info.maxmemory_human : 'no limit'}`;
  element('advice').textContent = advice(info.advisor);
  element('caches').replaceChildren(...info.caches.map(cacheRow));
}

function record(info) {
  const time = performance.now();
  const previous = history.at(-1);
  const rate = name => (previous ? Math.max(0, info[name] - previous.info[name]) * 1000 / (time - previous.time) : null);
  const reads = rate('keyspace_hits') + rate('keyspace_misses');
  const hitRatio = reads ? rate('keyspace_hits') / reads : null;
  // Slow methods are hit seldom, so their savings are averaged over five seconds.
  const earlier = history.at(-5) ?? history[0];
  const saved = (point, name) => point.caches.find(cache => cache.name === name)?.time_saved_ms ?? 0;
  const savedBy = new Map(info.caches.map(({ name }) =>
    [name, earlier ? Math.max(0, saved(info, name) - saved(earlier.info, name)) * 1000 / (time - earlier.time) : 0]));
  history.push({ time, info, hitRatio, savedBy, evicted: rate('evicted_keys'), expired: rate('expired_keys') });
  if (history.length > POINTS + 1) history.shift();
  element('hit-ratio').textContent = percent(hitRatio);
  element('saved').textContent = duration([...savedBy.values()].reduce((sum, each) => sum + each, 0));
}

async function poll() {
  try {
    const [info, demo] = await Promise.all([request('GET', ENDPOINT), request('GET', 'demo')]);
    record(info);
    showInfo(info);
    showDemo(demo);
    showOutage(info, demo);
    draw(history);
    if (element('error').textContent === UNREACHABLE) showError('');
  } catch (error) {
    showError(error.message);
  }
  setTimeout(poll, 1000);
}

element('policy').append(...POLICIES.map(policy => new Option(policy, policy)));
element('policy').onchange = event => command('POST', ENDPOINT, { policy: event.target.value }, showInfo);
element('budget').onsubmit = event => {
  event.preventDefault();
  command('POST', ENDPOINT, { maxmemory: element('maxmemory').value }, showInfo);
};
element('outage').onclick = event =>
  command('PUT', 'demo/database', { down: event.target.getAttribute('aria-pressed') !== 'true' }, showDemo);
element('stop').onclick = () => command('DELETE', 'demo', null, showDemo);
for (const button of document.querySelectorAll('[data-workload]')) {
  button.onclick = () => command('POST', `demo/${button.dataset.workload}?seconds=180`, null, showDemo);
}
poll();
