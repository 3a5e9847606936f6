# For `promtool test rules`. Each case lists every alert that fires.
rule_files: [../../config/prometheus/pego2mqtt.rules.yml]
tests:
  - name: a healthy site is quiet
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 1x70 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 1x70 }
      - { series: 'pego_device_has_limit{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 1x70 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 65m
        exp_samples: []

  - name: an alarm fires at once, with its own severity
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 1x70 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 1x70 }
      - { series: 'pego_alarm_active{job="pego2mqtt", instance="pi", site="pego", device="freezer", alarm="door_left_open", severity="warning"}', values: _x10 1 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="PegoAlarm", severity="warning"}', value: 1 }]

  - name: a short outage is quiet
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 1x70 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 1x8 0 0 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: []

  - name: a silent device
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 1x70 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 0x10 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="PegoDeviceOffline", severity="critical"}', value: 1 }]

  - name: a dead gateway is one alert
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 0x10 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 0x10 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="PegoGatewayOffline", severity="critical"}', value: 1 }]

  - name: a lost broker is one alert
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 0x10 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 0x10 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 0x10 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="PegoBrokerLost", severity="critical"}', value: 1 }]

  - name: a gateway that the broker has forgotten
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="other"}', values: 1 1 stale }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 1x70 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="PegoGatewayVanished", severity="critical"}', value: 1 }]

  - name: a failing scrape
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 0x10 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="PegoNotScraped", severity="critical"}', value: 1 }]

  - name: a missing or misnamed job
    interval: 1m
    input_series: []
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="PegoNotScraped", severity="critical"}', value: 1 }]

  - name: a target that tells of no room
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="PegoNoRooms", severity="critical"}', value: 1 }]

  - name: a room with no limit
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 1x70 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 1x70 }
      - { series: 'pego_device_has_limit{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 0x70 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 65m
        exp_samples: [{ labels: '{alertname="PegoRoomWithoutLimit", severity="warning"}', value: 1 }]

  - name: a failing journal
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 1x70 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 1x70 }
      - { series: 'pego_gateway_healthy{job="pego2mqtt", instance="pi", site="pego", part="journal"}', values: 0x10 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 10m
        exp_samples: [{ labels: '{alertname="PegoGatewayUnhealthy", severity="warning"}', value: 1 }]

  - name: a bad line
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 1x70 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 1x70 }
      - { series: 'pego_requests_total{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 0+100x70 }
      - { series: 'pego_timeouts_total{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 0+4x70 }
      - { series: 'pego_bad_frames_total{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 0+4x70 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 65m
        exp_samples: [{ labels: '{alertname="PegoLineErrors", severity="warning"}', value: 1 }]

  - name: a gateway that keeps dropping out, and a room in stand-by
    interval: 1m
    input_series:
      - { series: 'up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_broker_up{job="pego2mqtt", instance="pi"}', values: 1x70 }
      - { series: 'pego_gateway_up{job="pego2mqtt", instance="pi", site="pego"}', values: 1 0 1 0 1 0 1 0 1 0 1 0 1 0 1 0 1 }
      - { series: 'pego_device_up{job="pego2mqtt", instance="pi", site="pego", device="freezer"}', values: 0x70 }
      - { series: 'pego_standby{job="pego2mqtt", instance="pi", site="other", device="dairy"}', values: 1x70 }
    promql_expr_test:
      - expr: count by (alertname, severity) (ALERTS{alertstate="firing"})
        eval_time: 16m
        exp_samples:
          - { labels: '{alertname="PegoDeviceMostlyUnwatched", severity="critical"}', value: 1 }
          - { labels: '{alertname="PegoStandby", severity="warning"}', value: 1 }
