// The worker that a Camunda user would write instead of running teamsync.
// It takes one order a line on standard input, and answers each with a line when it is done.
import { once } from "node:events";
import http from "node:http";
import { createInterface } from "node:readline";
import { json } from "node:stream/consumers";
import { BasicAuthInterceptor, Client } from "camunda-external-task-client-js";

/** @typedef {{assignee: string, team: string}} Values */
/** @typedef {{job: "resync" | "listen" | "rest", concurrency: number, cases: string[], from: Values, to: Values}} Order */

const [baseUrl, username, password] = process.argv.slice(2);
const auth = `${username}:${password}`;
const agent = new http.Agent({ keepAlive: true, timeout: 15_000 });

/**
 * Calls the engine with node:http, which takes less CPU time than fetch or got.
 * @param {string} method
 * @param {string} path
 * @param {object} [body]
 * @returns {Promise<any>}
 */
async function call(method, path, body) {
  const request = http.request(baseUrl + path, { method, agent, auth, headers: { "content-type": "application/json" } });
  request.end(body && JSON.stringify(body));
  const [response] = await once(request, "response");
  if (response.statusCode === 204) return void response.resume();
  const answer = await json(response);
  if (response.statusCode !== 200) throw new Error(`${method} ${path}: ${JSON.stringify(answer)}`);
  return answer;
}

/** @type {(taskId: string) => Promise<string | undefined>} */
const readTeam = async (taskId) => (await call("GET", `/task/${taskId}/localVariables`)).assignedTeam?.value;

/** @type {(taskId: string, team: string) => Promise<void>} */
const writeTeam = (taskId, team) => call("PUT", `/task/${taskId}/localVariables/assignedTeam`, { type: "String", value: team });

/**
 * Moves one task along with its case, unless somebody has reassigned it.
 * @param {string} id
 * @param {Order} order
 */
async function follow(id, { from, to }) {
  const task = await call("GET", `/task/${id}`);
  if ((task.assignee ?? "") === from.assignee) await call("POST", `/task/${id}/assignee`, { userId: to.assignee });
  if (((await readTeam(id)) ?? "") === from.team) await writeTeam(id, to.team);
}

/**
 * @param {string[]} cases
 * @returns {AsyncGenerator<string>} the ids of the cases' tasks
 */
async function* tasksOf(cases) {
  /** @type {(id?: string) => Promise<{id: string}[]> | undefined} */
  const query = (id) =>
    id && call("POST", "/task", { processInstanceBusinessKey: id, withCandidateGroups: true, includeAssignedTasks: true });
  // A few queries run ahead, so that no worker waits for one.
  const waiting = [...cases];
  const ahead = waiting.splice(0, 4).map(query);
  while (ahead[0]) {
    ahead.push(query(waiting.shift()));
    for (const task of await ahead.shift()) yield task.id;
  }
}

/** @param {Order} order */
async function resync(order) {
  const ids = tasksOf(order.cases);
  const work = async () => {
    for await (const id of ids) await follow(id, order);
  };
  await Promise.all(Array.from({ length: order.concurrency }, work));
}

/** @typedef {{id: string, businessKey: string | null}} Instance */

/** @type {(instance?: Instance) => Promise<string | undefined>} the nearest business key, going up through the callers */
const caseOf = async (instance) =>
  instance && (instance.businessKey ?? caseOf((await call("POST", "/process-instance", { subProcessInstance: instance.id }))[0]));

/**
 * Serves the listener's external tasks. The cases are in memory, so looking one up is free.
 * @param {Order} order
 * @returns {() => Promise<void>} a function that stops it, and waits for the tasks in hand
 */
function listen({ concurrency, cases, to }) {
  const known = new Map(cases.map((id) => [id, to]));
  /** @type {Map<string, Promise<string | undefined>>} */
  const caseIds = new Map();

  /** @param {string} id */
  async function assign(id) {
    const task = await call("GET", `/task/${id}`);
    const instanceId = task.processInstanceId;
    if (!caseIds.has(instanceId)) caseIds.set(instanceId, call("GET", `/process-instance/${instanceId}`).then(caseOf));
    const values = known.get(await caseIds.get(instanceId));
    /** @type {{groupId: string}[]} */
    const candidates = await call("GET", `/task/${id}/identity-links?type=candidate`);
    if (!values || candidates.length === 0) return;

    if (!task.assignee) await call("POST", `/task/${id}/claim`, { userId: values.assignee });
    const team = candidates.some((link) => link.groupId === values.team) ? values.team : candidates[0].groupId;
    if (!(await readTeam(id))) await writeTeam(id, team);
  }

  // Fetching goes on while tasks are worked on. Its default pause of 300 ms would starve the worker.
  const client = new Client({
    baseUrl,
    interceptors: new BasicAuthInterceptor({ username, password }),
    maxTasks: concurrency,
    maxParallelExecutions: concurrency,
    interval: 5,
    usePriority: false,
    asyncResponseTimeout: 10_000,
  });
  client.on("handler:error", (error) => console.error("baseline:", error.message));
  let stopped = false;
  /** @type {Set<Promise<unknown>>} */
  const inHand = new Set();
  client.subscribe("teamsync.task-created", { variables: [] }, async ({ task, taskService }) => {
    if (stopped) return; // its last long poll has reached into the next backlog
    const work = assign(task.businessKey).then(() => taskService.complete(task));
    inHand.add(work);
    await work.finally(() => inHand.delete(work));
  });
  return async () => {
    stopped = true;
    client.stop();
    await Promise.allSettled(inHand);
  };
}

let stopListening = async () => {};
for await (const line of createInterface({ input: process.stdin })) {
  /** @type {Order} */
  const order = JSON.parse(line);
  if (order.job === "resync") await resync(order);
  if (order.job === "listen") stopListening = listen(order);
  if (order.job === "rest") await stopListening();
  console.log("done");
}
process.exit();
