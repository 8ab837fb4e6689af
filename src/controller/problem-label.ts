import type { AbstractHttpAdapter } from '@nestjs/core';
import { JSON_TYPE, mediaTypeOf } from '../request/body.js';

const PROBLEM_TYPE = 'application/problem+json; charset=utf-8';
const problemReplies = new WeakSet<object>();

/** Nest 11 overwrites an error's Content-Type, and warns each time, so it is set only when the answer is sent. */
export function labelAsProblem(adapter: AbstractHttpAdapter, response: unknown): void {
  if (adapter.getType() === 'fastify') return void problemReplies.add(response as object);
  if (adapter.getType() !== 'express') return void adapter.setHeader(response, 'Content-Type', PROBLEM_TYPE);
  const express = response as { json(body: unknown): unknown };
  const json = express.json.bind(express);
  express.json = (body) => {
    adapter.setHeader(response, 'Content-Type', PROBLEM_TYPE);
    return json(body);
  };
}

/** Fastify takes hooks only before it starts. */
export function prepareProblemLabels(adapter: AbstractHttpAdapter): void {
  if (adapter.getType() !== 'fastify') return;
  adapter.getInstance<{ addHook(name: string, hook: unknown): unknown }>().addHook('onSend', labelProblem);
}

function labelProblem(
  _request: unknown,
  reply: { type(type: string): unknown; getHeader(name: string): unknown },
  _payload: unknown,
  next: () => void,
): void {
  if (problemReplies.has(reply) && mediaTypeOf(reply.getHeader('content-type')) === JSON_TYPE) reply.type(PROBLEM_TYPE);
  next();
}
