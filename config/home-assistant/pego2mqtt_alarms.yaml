blueprint:
  name: pego2mqtt alarms
  description: Notifies when an alarm begins or ends, and when a device or the gateway stays offline.
  domain: automation
  homeassistant:
    min_version: 2024.10.0
  input:
    base_topic:
      name: Base topic
      description: The gateway's base_topic setting.
      default: pego
      selector:
        text:
    notify_action:
      name: Notification action
      description: Any action that takes a title and a message, such as notify.mobile_app_my_phone.
      default: persistent_notification.create
      selector:
        text:
    offline_delay:
      name: Offline for at least
      description: Shorter outages, such as a restart, are not reported.
      default:
        minutes: 5
      selector:
        duration:

# One run waits for each device that is offline.
mode: parallel
max: 500

trigger_variables:
  base: !input base_topic

triggers:
  - trigger: mqtt
    id: event
    topic: "{{ base }}/+/event"
    qos: 1
  - trigger: mqtt
    id: gateway
    topic: "{{ base }}/bridge/availability"
    payload: offline
    qos: 1

variables:
  event: "{{ trigger.payload_json if trigger.id == 'event' else {} }}"
  subject: "{{ event.get('label', 'pego2mqtt gateway ' ~ base) }}"
  availability_topic: "{{ base }}/{{ event.get('device', 'bridge') }}/availability"

actions:
  - choose:
      - conditions: "{{ event.get('type') in ['alarm_raised', 'alarm_cleared'] }}"
        sequence:
          - action: !input notify_action
            data:
              title: >-
                {{ 'Cleared' if event.type == 'alarm_cleared' else 'Alarm' if event.severity == 'critical'
                else 'Warning' }}: {{ subject }}
              message: >-
                {{ event.text }} at {{ as_local(as_datetime(event.time)).strftime('%H:%M on %d %b') }}
                {{- ', peak %s °C' % event.peak if 'peak' in event else '' }}.

      - conditions: "{{ trigger.id == 'gateway' or event.get('type') == 'offline' }}"
        sequence:
          - wait_for_trigger: &back_online
              - trigger: mqtt
                topic: "{{ availability_topic }}"
                payload: online
            timeout: !input offline_delay
          - condition: template
            value_template: "{{ wait.trigger is none }}"
          - action: !input notify_action
            data:
              title: "Offline: {{ subject }}"
              message: It has stopped reporting, so its alarms would go unnoticed.
          - wait_for_trigger: *back_online
          - action: !input notify_action
            data:
              title: "Back online: {{ subject }}"
              message: It is reporting again.
