# A starter for `planner staff`. The calls and the figures are made up.
name: Support line
currency: USD

demand:
  file: ../examples/sample-week.csv   # your export as it is: CSV, TSV, xlsx, xls or ods
  patience: 3min            # callers hang up after this long on average; remove it for Erlang C
  # handle_time: 4min30s    # if the file has none
  # interval: 30min         # to merge shorter intervals, or to count a log of single calls
  # redials: 30%            # of those who hang up
  # growth: 2%/month        # with forecast

sla:                        # any mix; each holds in every interval
  service_level: {target: 80%, within: 20s}
  max_utilization: 88%      # occupancy
  # max_abandon_probability: 5%
  # max_mean_wait: 30s

shrinkage: 20%              # paid time away from the phones, apart from the breaks below
# min_agents: 2
# opening_hours: "mon-fri 08:00-20:00, sat 09:00-16:00"

uncertainty: {volume: 6%, handle_time: 3%}   # how far whole days differ from the file: standard deviations
# confidence: 90%           # staff to meet the SLA on this share of days
# forecast: true            # the file is history: plan the week after it; remove uncertainty to have it estimated
# backtest: true            # also test that forecast on the file's own past weeks
# carry_over: true          # for calls that are long beside an interval

shifts:                     # remove these to get agents per interval only
  - name: full
    length: 8h30min
    cost: 22/h
    days: mon-fri
    starts: {from: "08:00", to: "11:30", every: 30min}
    breaks: [{length: 30min, after: [3h30min, 4h, 4h30min]}]
  - name: part
    length: 4h
    cost: 25/h
    starts: {from: "08:00", to: "16:00", every: 1h}

# scenarios:                # variations to compare side by side
#   - {name: Busy season, demand: +20%}
#   - {name: Shorter calls, handle_time: -10%}
#   - {name: Stricter SLA, sla.service_level: 90/15}
