// What to change when a server refuses a request. Servers say what they mind only in words, so these go by the words.
// Each remedy applies only while it would change the request, and none undoes another, so trying them in turn ends.
import type { JsonObject } from '../platform/json.ts';
import { asAmount, asObject, asObjects } from './loose-json.ts';
import type { Quirks } from './quirks.ts';
import type { ModelRequest, ProviderError } from './types.ts';

export interface Refused {
  request: ModelRequest;
  /** What was sent beside the history. */
  fields: JsonObject;
  quirks: Quirks;
}

export interface Adaptation {
  change: Partial<Quirks>;
  /** For the user. */
  description: string;
}

type Remedy = (complaint: string, refused: Refused) => Adaptation | undefined;

/** llama.cpp refuses with a 500, and OpenRouter with a 404 where no host of a model takes the request. */
const REFUSING_STATUSES = [400, 404, 413, 415, 422, 500, 501, undefined];
const OVERFLOW =
  /context.(length|window|size|limit)|exceed_context|maximum context|(prompt|input) is too long|prompt too long|n_ctx|too many tokens|token count.*exceeds|maximum prompt length|reduce the length/i;
const UNWANTED = /unsupported|not (be )?(support|permit|allow)|n't support|unrecogni[sz]ed|unknown|unexpected|extra/i;
const ESSENTIAL_FIELDS = ['model', 'stream', 'tools', 'system', 'instructions'];
const LIMIT_FIELDS = ['max_tokens', 'max_completion_tokens', 'max_output_tokens'];

export function adaptTo({ message, failure }: ProviderError, refused: Refused): Adaptation | undefined {
  const complaint = [message, failure.param, failure.code, failure.type].filter(Boolean).join(' | ');
  if (failure.isNetwork || !REFUSING_STATUSES.includes(failure.status) || OVERFLOW.test(complaint)) return undefined;
  const remedies = [
    wireFormat,
    images,
    callIds,
    roles,
    reasoning,
    cacheMarks,
    thinking,
    outputLimit,
    toolSchemas,
    namedField,
  ];
  for (const remedy of remedies) {
    const adaptation = remedy(complaint, refused);
    if (adaptation) return adaptation;
  }
  return undefined;
}

/** Whether `name` stands in the complaint as a word of its own. */
const names = (complaint: string, name: string): boolean => complaint.split(/[^\w-]+/).includes(name);

const wireFormat: Remedy = (complaint, { quirks }) => {
  const isSentOn = /(only supported in|use) \/?v1\/responses|not accessible via the \/chat\/completions/i;
  if (!isSentOn.test(complaint) || quirks.api) return;
  return { change: { api: 'openai-responses' }, description: 'The model is now asked through the Responses API.' };
};

const images: Remedy = (complaint, { request, quirks }) => {
  if (
    !/\bimages?\b|image_|_image|vision|multi-?modal|(request|entity|payload).too.large/i.test(complaint) ||
    !quirks.acceptsImages
  )
    return;
  const sent = request.messages
    .map((message) => (message.role === 'assistant' ? [] : message.content.filter((part) => part.type === 'image')))
    .map((parts) => parts.filter((part) => !quirks.refusedImages.includes(part)))
    .filter((parts) => parts.length > 0);
  const newest = sent.at(-1);
  if (!newest) return;
  const isAboutOneImage = /format|size|large|dimension|pixel|exceed|process|decode|corrupt|valid image/i.test(
    complaint,
  );
  if (!isAboutOneImage && /support|unknown variant|not a multi|not enabled/i.test(complaint)) {
    return { change: { acceptsImages: false }, description: 'The model takes no images, so they are left out.' };
  }
  // The likeliest culprit first, then all the rest at once.
  const refusedImages = [...quirks.refusedImages, ...(quirks.refusedImages.length === 0 ? newest : sent.flat())];
  return { change: { refusedImages }, description: 'The server refused an image, so it is left out.' };
};

const callIds: Remedy = (complaint, { quirks }) => {
  if (!/(call|use)s?(\[\d+\])?[ ._]?ids?\b/i.test(complaint) || quirks.nineCharacterIds) return;
  if (!/length|long|pattern|alphanumeric|a-z/i.test(complaint)) return;
  return { change: { nineCharacterIds: true }, description: "Call ids are now sent in the server's own form." };
};

const roles: Remedy = (complaint, { quirks }) => {
  if (!/must alternate|role '?user'? after|successive user/i.test(complaint) || quirks.alternatesRoles) return;
  return { change: { alternatesRoles: true }, description: 'User and assistant messages now take strict turns.' };
};

const reasoning: Remedy = (complaint, { request, quirks }) => {
  const isAboutHistory =
    /reasoning_(content|details|text|opaque)|extra_content|signature|encrypted.content(?! is not supported)|thinking.? block|type .reasoning|\brs_\w+|(messages|input)\W.*\b(reasoning|thinking|phase)\b/i;
  if (!isAboutHistory.test(complaint)) return;
  if (/missing|must be passed/i.test(complaint)) {
    if (quirks.replyDefaults || !names(complaint, 'reasoning_content')) return;
    const change = { replyDefaults: { reasoning_content: '' } };
    return { change, description: 'Every reply now goes back with a field for its reasoning.' };
  }
  const wasSent = request.messages.some(
    (message) => message.role === 'assistant' && (message.opaque ?? message.toolCalls.some((call) => call.opaque)),
  );
  if (!quirks.echoesReasoning || !wasSent) return;
  return { change: { echoesReasoning: false }, description: "The model's reasoning is no longer sent back to it." };
};

const cacheMarks: Remedy = (complaint, { fields, quirks }) => {
  if (!names(complaint, 'cache_control') || !quirks.cacheMarks || fields.cache_control) return;
  return { change: { cacheMarks: false }, description: 'The server takes no cache marks, so they are left out.' };
};

const thinking: Remedy = (complaint, { fields, quirks }) => {
  if (!/adaptive/i.test(complaint) || asObject(fields.thinking).type !== 'adaptive') return;
  if (quirks.thinking === 'budget') return;
  return { change: { thinking: 'budget' }, description: 'The effort is now sent as a budget of thinking tokens.' };
};

const outputLimit: Remedy = (complaint, { fields, quirks }) => {
  const field = LIMIT_FIELDS.find((name) => name in fields && names(complaint, name));
  if (!field) return;
  if (field === quirks.maxTokensField && UNWANTED.test(complaint)) {
    const maxTokensField = field === 'max_tokens' ? 'max_completion_tokens' : 'max_tokens';
    const change = { maxTokensField, omittedFields: [...quirks.omittedFields, field] } as const;
    return { change, description: `The server does not take \`${field}\`, so \`${maxTokensField}\` is tried.` };
  }
  const sent = asAmount(fields[field]) ?? 0;
  const stated = (complaint.match(/(?<![\w.-])\d{3,}\b/g) ?? []).map(Number).filter((limit) => limit < sent);
  const maxOutputTokens = Math.max(...stated);
  if (maxOutputTokens < 1000) return;
  return { change: { maxOutputTokens }, description: `Replies are now limited to ${maxOutputTokens} tokens.` };
};

const toolSchemas: Remedy = (complaint, { fields, quirks }) => {
  const tools = asObjects(fields.tools).map((tool) => String(asObject(tool.function ?? tool).name));
  const isAboutSchema = /schema|grammar|function_?declarations|\btools(\[|\.)\d|\.parameters/i.test(complaint);
  const isAboutAnswer = /response_?format|response_?schema|text\.format|output_config/i.test(complaint);
  // A model's own bad call is reported in much the same words, and is no fault of the schema.
  const isAboutCall = /tool_use_failed|tool call validation/i.test(complaint);
  if (tools.length === 0 || !isAboutSchema || isAboutAnswer || isAboutCall) return;
  if (!quirks.simpleSchemas) {
    return { change: { simpleSchemas: true }, description: "The tools' schemas are now sent in a simpler form." };
  }
  const position = /declarations\[(\d+)/i.exec(complaint) ?? /\btools[[.](\d+)/.exec(complaint);
  const tool = position ? tools[Number(position[1])] : tools.find((name) => names(complaint, name));
  if (!tool) return;
  const change = { omittedTools: [...quirks.omittedTools, tool] };
  return { change, description: `The server refuses the schema of the tool ${tool}, so that tool is left out.` };
};

/** The words that servers use for a field without naming it. */
const OTHER_NAMES: [RegExp, string[]][] = [
  [/json.?(schema|mode)|structured output|response.?(format|schema|mime)/i, ['response_format', 'text.format']],
  [/json.?schema|structured output|output format/i, ['output_config.format']],
  [/support (thinking|reasoning)|reasoning.?effort|\bthink value/i, ['reasoning_effort', 'reasoning.effort']],
  [/reasoning summar/i, ['reasoning.summary']],
  [/encrypted content is not supported/i, ['include']],
  [/effort parameter/i, ['output_config.effort']],
  [/include_usage/, ['stream_options']],
];

const namedField: Remedy = (complaint, { fields, quirks }) => {
  const optional = Object.keys(fields).filter((name) => !ESSENTIAL_FIELDS.includes(name));
  const inner = optional.flatMap((name) => Object.keys(asObject(fields[name])).map((key) => `${name}.${key}`));
  const described = OTHER_NAMES.flatMap(([words, paths]) => (words.test(complaint) ? paths : []));
  // A name that is also an ordinary word counts only where it is quoted, or the complaint is of an unwanted field.
  const isNamed = (name: string) =>
    names(complaint, name) && (name.includes('_') || UNWANTED.test(complaint) || isQuoted(complaint, name));
  const field =
    inner.find((path) => complaint.includes(path) && !path.endsWith('.type')) ??
    described.find((path) => optional.includes(path) || inner.includes(path)) ??
    optional.find(isNamed);
  if (!field) return;
  const change = { omittedFields: [...quirks.omittedFields, field] };
  return { change, description: `The server does not take \`${field}\`, so it is left out.` };
};

const isQuoted = (complaint: string, name: string): boolean =>
  [`'${name}'`, `"${name}"`, `\`${name}\``, `${name}:`, `${name}.type`, `| ${name}`].some((form) =>
    complaint.includes(form),
  );
