// The embedded engine runs on the load's own cores, so it is set to do little besides storing.

const TABLES = {
  // Left to itself, ClickHouse rewrites each row five times in its first minute.
  min_parts_to_merge_at_once: 16,
  // So that `clearOldParts` is obeyed. Unasked, ClickHouse still looks only twice a minute.
  merge_tree_clear_old_parts_interval_seconds: 0,
  // Only the planning of joins gains from them, and each insert and merge would compute them.
  auto_statistics_types: '',
};

// Fewer wakes of the idle engine. The pool that merges keeps its short sleep, which a deletion waits out many times.
const SERVER = {
  memory_worker_period_ms: 1000,
  background_streaming_processing_pool_thread_sleep_seconds_if_nothing_to_do: 600,
};

const elements = (settings: object): string =>
  Object.entries(settings)
    .map(([name, value]) => `<${name}>${value}</${name}>`)
    .join('');

export const CONFIGURATION = elements({ clickhouse: elements({ ...SERVER, merge_tree: elements(TABLES) }) });
