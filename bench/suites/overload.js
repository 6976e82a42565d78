import { Agent, request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { startChild } from '../support/child.js';
import { expected, median, rate, row, send } from '../support/load.js';

const AGENTS = 8;
/** A quarter of the default, so that what is admitted has drained within seconds. */
const MAX_REQUESTS = 512;
const FLOOD_SECONDS = 16;
const WARM_UP_SECONDS = 4;
/** Calls end in waves, so a shorter window gives a rate that moves by a quarter between runs. */
const RATE_SECONDS = 16;
/** A little over ten, so that a late tick does not bring it under. */
const TIMES = 10.2;

const agent = new Agent({ keepAlive: true, timeout: 4000 });

/** One gateway, offered ten times the calls that it can serve, by clients that do not wait for answers. */
export async function* run(rig) {
  const { settings } = await rig.startOurs();
  const options = { settings, limits: { maxRequests: MAX_REQUESTS } };
  const gateway = await startChild(new URL('../support/gateway-server.js', import.meta.url), options);
  rig.onStop(() => gateway.stop());

  // Each call awaits another agent, so a longer queue cannot be served in larger batches.
  const served = Array(AGENTS).fill(0);
  async function call(client) {
    const n = client % AGENTS;
    const answer = await post(`${gateway.url}/counters/front-${n}/increment/back-${n}`);
    if (answer.status === 200) served[n]++;
    return answer;
  }
  const servedRate = (seconds) => rate(2 * AGENTS, seconds, async (n) => expected((await call(n)).status, 200));
  await servedRate(WARM_UP_SECONDS);
  const before = await servedRate(rig.scaled(RATE_SECONDS, 4));

  const seconds = rig.scaled(FLOOD_SECONDS, 4);
  const halfway = sleep(seconds * 500).then(() => gateway.liveMemory());
  const { calls, offered } = await flood(TIMES * before, seconds, call);
  const end = performance.now();
  const memory = [await gateway.liveMemory(), await halfway];
  const answers = await Promise.all(calls);
  const drainSeconds = (performance.now() - end) / 1000;
  const after = await servedRate(rig.scaled(RATE_SECONDS, 4));

  const admitted = answers.filter(({ status }) => status === 200);
  const refusals = answers.filter(({ status, retryAfter }) => (status === 429 || status === 503) && retryAfter);
  expected(admitted.length + refusals.length, answers.length);
  if (refusals.length === 0) throw new Error(`The gateway never held ${MAX_REQUESTS} requests. Raise --scale.`);
  // No refused call ran, and each admitted one ran once.
  for (const [n, count] of served.entries()) expected(await send('GET', `${gateway.url}/counters/back-${n}`), count);

  const delays = refusals.map(({ ms }) => ms).sort((a, b) => a - b);
  const admittedDelay = median(admitted.map(({ ms }) => ms));
  const during = admitted.filter(({ at }) => at <= end).length / seconds;
  const one = (name, unit, pair, target) => row(`Overload: ${name}`, unit, [pair], target);
  yield one('calls offered, against calls served before', '/s', [offered, before], { atLeast: 10 });
  yield one('calls served meanwhile, against before', '/s', [during, before]);
  yield one("a refusal's p50, against an admitted call's", 'ms', [median(delays), admittedDelay]);
  const p99 = delays[Math.floor(delays.length * 0.99)];
  yield one("a refusal's p99, against an admitted call's p50", 'ms', [p99, admittedDelay], { atMost: 0.1 });
  const megabytes = memory.map((bytes) => bytes / 2 ** 20);
  yield one("the gateway's live memory at the end, against halfway", 'MB', megabytes, { atMost: 1.2 });
  yield one(`time to drain ${MAX_REQUESTS} requests, against the overload's length`, 's', [drainSeconds, seconds]);
  yield one('calls served afterwards, against before', '/s', [after, before], { atLeast: 0.8 });
}

/** Starts `perSecond` calls each second, however many are unanswered. `offered` is the rate that it reached. */
async function flood(perSecond, seconds, call) {
  const calls = [];
  const start = performance.now();
  const elapsed = () => (performance.now() - start) / 1000;
  while (elapsed() < seconds) {
    await sleep(2);
    for (const due = elapsed() * perSecond; calls.length < due;) calls.push(call(calls.length));
  }
  return { calls, offered: calls.length / elapsed() };
}

function post(url) {
  const start = performance.now();
  return new Promise((resolve, reject) => {
    request(url, { method: 'POST', agent }, (response) => {
      const at = performance.now();
      response.resume();
      resolve({ status: response.statusCode, retryAfter: response.headers['retry-after'], at, ms: at - start });
    })
      .on('error', reject)
      .end();
  });
}
