// Shows all work, or the piece that the address names. Whatever the operator sends is only ever text.

import { chart } from './chart.js';

const REFRESH_MILLIS = 1000;
const PHASES = ['Pending', 'Copying', 'Streaming', 'Verifying', 'AwaitingCutover', 'CuttingOver', 'Completed'];
const URGENCY = ['Failed', 'ActionRequired', 'InProgress', 'Succeeded'];
const main = document.querySelector('main');
const connection = document.querySelector('#connection');

/** The name is a tag and its classes, as in div.card. Children that are absent are passed over. */
function el(name, ...children) {
  const [tag, ...classes] = name.split('.');
  const node = document.createElement(tag);
  node.classList.add(...classes);
  node.append(...children.flat().filter(Boolean));
  return node;
}

const count = (number) => (number ?? 0).toLocaleString('en', { maximumFractionDigits: 2 });
const words = (name) => name.replace(/(?<=[a-z])[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
const clock = (time) => new Date(time).toLocaleTimeString('en-GB');

function size(bytes) {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${count(Math.round((10 * bytes) / 1024 ** power) / 10)} ${['B', 'KiB', 'MiB', 'GiB', 'TiB'][power]}`;
}

function bar(percent) {
  const filled = el('div');
  filled.style.width = `${percent}%`;
  return Object.assign(el('div.bar', filled), { role: 'progressbar', ariaValueNow: percent, ariaLabel: 'Progress' });
}

const badge = (work) =>
  el('span.badge', work.reason && work.reason !== work.phase ? `${words(work.phase)}: ${work.reason}` : words(work.phase));
const place = (work) => `${work.kind} in ${work.namespace} · ${work.keyspaces.join(' → ')}`;

function overview(all) {
  all.sort((a, b) =>
    URGENCY.indexOf(a.state) - URGENCY.indexOf(b.state) || b.created.localeCompare(a.created) || a.path.localeCompare(b.path));
  const tally = URGENCY.map((state) => [state, all.filter((work) => work.state === state).length])
    .filter(([, number]) => number)
    .map(([state, number]) => el(`span.badge.${state}`, `${words(state)}: ${number}`));
  return [
    el('div.heading', el('h1', 'All work'), tally),
    !all.length && el('p.card', 'There is none. Apply a SchemaMigration, a ShardMove, a Backup or a Restore, and it appears here.'),
    ...all.map((work) => {
      const { percent = 0, eta, lag } = work.progress ?? {};
      const figures = [`${percent}%`, eta && `${eta} left`, lag && `lag ${lag}`].filter(Boolean).join(' · ');
      return Object.assign(
        el(`a.card.work.${work.state}`,
          el('div', el('strong', work.name), el('small', place(work))),
          el('div', badge(work), el('p.faint', work.message)),
          el('div', bar(percent), el('small', figures))),
        { href: `#${work.path}` });
    }),
  ];
}

const BACKUP_PHASES = ['Pending', 'Copying', 'Verifying', 'Streaming', 'Completed'];

function phases(work) {
  const forward = work.kind === 'Backup' ? BACKUP_PHASES : PHASES;
  const all = forward.includes(work.phase) ? forward : work.phase.startsWith('Revert') ? ['Completed', 'Reverting', 'Reverted'] : [];
  return all.length && el('ol.phases', all.map((phase, index) =>
    Object.assign(el(index < all.indexOf(work.phase) ? 'li.past' : 'li', words(phase)),
      { ariaCurrent: phase === work.phase ? 'step' : null })));
}

function figures({ kind, progress }, cutover) {
  return el('dl', Object.entries({
    Done: `${progress.percent}%`,
    'Time left': progress.eta ?? '–',
    'Rows copied': count(progress.rowsCopied),
    'Rows verified': count(progress.rowsVerified),
    Backlog: count(progress.backlog),
    'Repairs, resyncs': `${count(progress.mismatches)}, ${count(progress.resyncs)}`,
    ...(['Backup', 'Restore'].includes(kind) ? {} :
      { 'Cutover attempts': `${cutover?.attempts ?? 0}${cutover?.stall ? ` (${cutover.stall})` : ''}` }),
  }).map(([name, value]) => el('div', el('dt', name), el('dd', value))));
}

function files({ location: where, restorePoints, oldest, newest, bytes, disabledEvents }) {
  const time = (instant) => instant?.replace('T', ' ').replace(/(\.\d+)?Z/, ' UTC') ?? '–';
  return el('section.card', el('h2', 'Backup ', el('small', where)), el('dl', Object.entries({
    'Restore points': count(restorePoints), Oldest: time(oldest), Newest: time(newest), Size: size(bytes),
  }).map(([name, value]) => el('div', el('dt', name), el('dd', value)))),
  disabledEvents && el('p.warning', `Events that are disabled: ${disabledEvents.join(', ')}.`));
}

function course(title, samples, field, unit) {
  const points = samples.map((sample) => [sample.time, sample[field]]);
  const show = (value) => `${count(value < 100 ? value : Math.round(value))} ${unit}`;
  const label = `${show(points.at(-1)[1])} last, ${show(Math.max(...points.map(([, value]) => value)))} at most`;
  return el('section.card', el('h2', `${title} `, el('small', label)), chart(points, `${title}: ${label}`),
    el('small.ends', el('span', clock(points[0][0])), el('span', clock(points.at(-1)[0]))));
}

function plan({ hash, tables, estimatedRows, estimatedBytes, estimate, steps, omittedSteps, unsafe, notes }) {
  const step = ({ table, method, statement, shards, effects = {}, findings = [] }) =>
    el('div.step', el('strong', table), el('small', ` ${method}${shards ? ` on ${shards.join(', ')}` : ''}`), el('pre', statement),
      Object.entries(effects).map(([name, value]) => el('p.faint', `${words(name)}: ${[value].flat().join(', ')}`)),
      findings.map((finding) => el('p.warning', finding)));
  return el('section.card', el('h2', 'Plan ', el('small', hash)),
    tables && el('p', `Copies ${count(tables)} ${tables === 1 ? 'table' : 'tables'}: about ${count(estimatedRows)} rows and ${size(estimatedBytes)}.`),
    estimate && el('p', `Takes about ${estimate.duration}, and writes ${size(estimate.binlogBytes)} of binlog.`),
    unsafe.map((sentence) => el('p.warning', sentence)), notes.map((note) => el('p.faint', note)),
    steps.map(step), omittedSteps && el('p.faint', `${count(omittedSteps)} more steps are left out.`));
}

function detail({ summary: work, conditions, plan: planned, shards, tables, cutover, backup, course: samples, release }) {
  const waits = [
    ...conditions.filter(({ type, status }) => ['Throttled', 'Drifted'].includes(type) && status === 'True').map(({ message }) => message),
    ...(cutover?.blockers ?? []).map((blocker) => `Blocked by ${blocker}.`),
  ].filter((sentence) => !work.message?.includes(sentence));
  const table = ({ name, phase, percent }) =>
    el('div.line', el('span', name, el('small', ` ${phase === 'AwaitingCutover' ? 'Verified' : words(phase)}, ${percent}%`)), bar(percent));
  const shard = ({ name, phase, rowsCopied, rowsVerified, lag }) =>
    el('div.line', el('span', name, el('small', ` ${words(phase)}`)),
      el('small', `${count(rowsCopied)} copied, ${count(rowsVerified)} verified${lag ? `, lag ${lag}` : ''}`));
  return [
    el(`section.card.${work.state}`, el('div.heading', el('h1', work.name), badge(work)), el('small', place(work)),
      el('p', work.message), waits.map((sentence) => el('p.warning', sentence)),
      phases(work), work.progress && figures(work, cutover)),
    backup && files(backup),
    release && el('section.card', el('h2', 'To release it'), el('small', 'If it comes from git, make the same edit there.'), el('pre', release)),
    samples.length > 1 && el('div.pair', course('Throughput', samples, 'rowsPerSecond', 'rows/s'), course('Lag', samples, 'lagSeconds', 's')),
    (tables || shards) && el('div.pair.InProgress',
      tables && el('section.card', el('h2', 'Tables'), tables.map(table)),
      shards && el('section.card', el('h2', 'Shards'), shards.map(shard))),
    planned && plan(planned),
  ];
}

/** Replaces only the parts that differ, so that focus and selected text survive in the others. */
function show(parts) {
  const next = parts.filter(Boolean);
  next.forEach((part, index) => {
    const old = main.children[index];
    if (!old) main.append(part);
    else if (!old.isEqualNode(part)) old.replaceWith(part);
  });
  [...main.children].slice(next.length).forEach((old) => old.remove());
}

async function refresh() {
  const { hash } = location;
  const path = hash.slice(1).split('/').filter(Boolean).map((part) => `/${encodeURIComponent(part)}`).join('');
  try {
    const answer = await fetch(`api/work${path}`, { signal: AbortSignal.timeout(5 * REFRESH_MILLIS) });
    if (!answer.ok && answer.status !== 404) throw new Error(await answer.text());
    const parts = answer.ok ? (path ? detail : overview)(await answer.json()) : [el('p.card', 'This work does not exist, or no longer does.')];
    if (hash === location.hash) show(parts);
    connection.textContent = '';
  } catch {
    connection.textContent = 'The operator does not answer, so this may be out of date. Is the port still forwarded?';
  }
}

addEventListener('hashchange', refresh);
for (;;) {
  await refresh();
  await new Promise((resume) => { setTimeout(resume, REFRESH_MILLIS); });
}
