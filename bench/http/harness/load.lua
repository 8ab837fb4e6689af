-- Arguments: method, path, body; the first key, their step and count; the first serial; the answers not to time.
-- In the path, {key} cycles through the keys. In the body, {serial} never repeats.
local ffi = require('ffi')
ffi.cdef([[
  typedef struct { long seconds; long microseconds; } bench_time;
  int gettimeofday(bench_time *time, void *zone);
]])

local time = ffi.new('bench_time')
local method, path, body, first, step, count, serial, ramp
local sent = 0

function init(args)
  method, path, body = args[1], args[2], args[3]
  first, step, count = tonumber(args[4]), tonumber(args[5]), tonumber(args[6])
  serial, ramp = tonumber(args[7]), tonumber(args[8])
  if body ~= '' then wrk.headers['Content-Type'] = 'application/json' end
  answers, refused, started, ended = 0, 0, 0, 0
end

function request()
  local target = path:gsub('{key}', first + step * (sent % count))
  local content = body:gsub('{serial}', serial + sent)
  sent = sent + 1
  return wrk.format(method, target, nil, content ~= '' and content or nil)
end

-- The clock runs from one answer to another. Counting from the start would cost a slow contender its first wait.
function response(status)
  if status < 200 or status > 299 then refused = status end
  answers = answers + 1
  ffi.C.gettimeofday(time, nil)
  ended = tonumber(time.seconds) + tonumber(ffi.cast('int', time.microseconds)) / 1e6
  if answers == ramp then started = ended end
end

local worker

function setup(thread)
  worker = thread
end

function done(summary)
  local errors = summary.errors
  io.write(string.format(
    '{"answers":%d,"seconds":%f,"refused":%d,"broken":%d}\n',
    worker:get('answers'), worker:get('ended') - worker:get('started'), worker:get('refused'),
    errors.connect + errors.read + errors.write + errors.timeout
  ))
end
