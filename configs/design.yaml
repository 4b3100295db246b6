# A starter for `planner design`. Replace the made-up figures with yours.
# Durations look like 80ms, 4min or 8h30min; rates and costs like 120/h or 730/month; shares like 80%.
name: My service
time_unit: hour             # of bare numbers, formulas and JSON results
currency: USD

demand:
  rate: 120/h
  # patience: 2min          # customers give up after this long, on average
  # population: 20          # a fixed set of customers; rate is then for each one

# queue:
#   capacity: 50            # the most in the system; the rest are turned away

servers:
  # count: {min: 1, max: 40}
  options:
    - {name: standard, service_time: 4min, cost: 20/h}
    - {name: fast, service_time: 3min, cost: 28/h}

waiting_cost:               # optional; the parts add up
  h: "30 * w"               # for each customer who waits w hours (r: wait plus service)
  # g: "30 * q"             # for each hour with q waiting (n: in the system)
  # per_lost_customer: 12

sla:                        # optional; any mix
  service_level: {target: 80%, within: 20s}
  # response_time: {target: 99%, within: 20min}
  # max_wait_probability: 20%
  # max_mean_wait: 30s
  # max_mean_response: 5min
  # max_utilization: 85%
  # max_block_probability: 1%
  # max_abandon_probability: 5%

# uncertainty: {volume: 10%, handle_time: 5%}   # how far days differ from the forecast: gives each design's chance
# confidence: 90%           # the cheapest designs that meet the sla on this share of days

top: 10                     # how many designs to rank

# scenarios:                # variations to compare side by side
#   - {name: Busy season, demand: +20%}
#   - {name: Quicker service, service_time: -10%}
#   - {name: Stricter SLA, sla.service_level: 90/15}
