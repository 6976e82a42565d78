import { setTimeout as sleep } from 'node:timers/promises';
import { isGrpcServiceError, type ConnectionLike } from '@temporalio/client';
import type { temporal } from '@temporalio/proto';
import { PerdureError } from '../../sdk/errors.js';
import type { Manifest } from '../../sdk/manifest.js';
import { hasStatus, Status, WORKFLOW_QUEUE } from '../connect.js';
import { BUILD_LEASE_MS } from '../protocol.js';
import { publishManifest } from './published-manifest.js';
import { describeVersion, type Deployment } from './versions.js';

const ACTIVITY_QUEUE = 2;
const TIMEOUT_MS = 90_000;
/** An idle worker renews its long poll every minute. */
const POLL_RENEWAL_MS = 70_000;

/**
 * The build that gets new workflow tasks, or nothing until a worker has run the current build. It asks the task
 * queue, which answers from memory, so it is cheap enough to poll.
 */
export async function currentBuildId(connection: ConnectionLike, deployment: Deployment): Promise<string | undefined> {
  const { versioningInfo } = await describeQueue(connection, deployment);
  return versioningInfo?.currentDeploymentVersion?.buildId || undefined;
}

/** Whether a worker of any build has polled lately. One that was killed still counts for about a minute. */
export async function hasWorkers(connection: ConnectionLike, deployment: Deployment): Promise<boolean> {
  const { pollers } = await describeQueue(connection, deployment);
  return pollers.some((poller) => Date.now() - Number(poller.lastAccessTime?.seconds ?? 0) * 1000 < POLL_RENEWAL_MS);
}

/**
 * Publishes the manifest and makes the build current. It waits for a worker of the build to poll, and returns
 * only once new workflow tasks go to that build, and no client still takes another to be current.
 */
export async function setCurrentBuild(
  connection: ConnectionLike,
  deployment: Deployment,
  buildId: string,
  manifest: Manifest,
): Promise<void> {
  const { app: deploymentName, namespace } = deployment;
  const until = patience(deployment, buildId);
  const previous = await currentBuildId(connection, deployment);
  await until('a worker to run it', async () => {
    const queues = (await describeVersion(connection, deployment, buildId))?.versionTaskQueues ?? [];
    return [WORKFLOW_QUEUE, ACTIVITY_QUEUE].every((type) => queues.some((queue) => Number(queue.type) === type));
  });
  await until('its manifest to be stored', () => publishManifest(connection, deployment, buildId, manifest));
  await until('Temporal to make it current', () =>
    connection.workflowService.setWorkerDeploymentCurrentVersion({ namespace, deploymentName, buildId }),
  );
  await until('tasks to be routed to it', async () => (await currentBuildId(connection, deployment)) === buildId);
  if (previous !== undefined && previous !== buildId) await sleep(BUILD_LEASE_MS);
}

/** As `setCurrentBuild`, for an app that has no worker running: the first to start will run this build. */
export async function setCurrentBuildUnserved(
  connection: ConnectionLike,
  deployment: Deployment,
  buildId: string,
  manifest: Manifest,
): Promise<void> {
  const { app: deploymentName, namespace } = deployment;
  const until = patience(deployment, buildId);
  const unserved = { allowNoPollers: true, ignoreMissingTaskQueues: true };
  // This call creates the version, so here the manifest can only come second.
  await until('Temporal to make it current', () =>
    connection.workflowService.setWorkerDeploymentCurrentVersion({ namespace, deploymentName, buildId, ...unserved }),
  );
  await until('its manifest to be stored', () => publishManifest(connection, deployment, buildId, manifest));
}

function describeQueue(
  connection: ConnectionLike,
  { app, namespace }: Deployment,
): Promise<temporal.api.workflowservice.v1.DescribeTaskQueueResponse> {
  const request = { namespace, taskQueue: { name: app }, taskQueueType: WORKFLOW_QUEUE };
  return connection.workflowService.describeTaskQueue(request);
}

/** Repeats a step while it gives `false` or Temporal says "not yet". The steps of one deploy share a deadline. */
function patience({ app }: Deployment, buildId: string): (goal: string, step: () => Promise<unknown>) => Promise<void> {
  const deadline = Date.now() + TIMEOUT_MS;
  return async (goal, step) => {
    for (let pause = 20; ; pause = Math.min(pause * 1.2, 500)) {
      let refusal = '';
      try {
        if ((await step()) !== false) return;
      } catch (error) {
        // For a moment after a worker's first poll, parts of the server do not know its version yet.
        if (!hasStatus(error, Status.NOT_FOUND, Status.FAILED_PRECONDITION, Status.RESOURCE_EXHAUSTED)) throw error;
        if (isGrpcServiceError(error)) refusal = ` Temporal said: ${error.details}.`;
      }
      if (Date.now() > deadline) {
        throw new PerdureError(
          'DEPLOY_TIMEOUT',
          `Build ${buildId} of "${app}" waited ${TIMEOUT_MS / 1000} s for ${goal}.${refusal} ` +
            'Check that "perdure worker" runs with the same server and store, and read its log.',
        );
      }
      await sleep(pause);
    }
  };
}
