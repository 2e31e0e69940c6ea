# Alerting rules for Prometheus. They expect the gateway's nodes under the job "referral-gateway".
# Each node reports the shared database's figures, so the rules take the largest and never the sum.
groups:
  - name: referral-gateway
    rules:
      - alert: ReferralGatewayDown
        expr: up{job="referral-gateway"} == 0 or absent(up{job="referral-gateway"})
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "A gateway does not answer, or cannot read its database."
      - alert: ReferralGatewayCannotStore
        expr: sum(increase(gateway_messages_total{outcome="failed"}[5m])) > 0
        for: 0m
        labels: {severity: critical}
        annotations:
          summary: "Messages could not be stored, and their senders were told to send them again."
      - alert: ReferralGatewayStalled
        expr: max(gateway_partner_stalled) == 1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Deliveries are due, and are not being tried."
      - alert: ReferralGatewayDiskFilling
        expr: gateway_disk_free_bytes < 1024 * 1024 * 1024
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "The disk of the data folder has {{ $value | humanize1024 }}B left."
      - alert: ReferralGatewayBacklog
        expr: max by (partner) (gateway_deliveries_oldest_seconds) > 900 unless max by (partner) (gateway_partner_paused) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A delivery to {{ $labels.partner }} has waited for {{ $value | humanizeDuration }}."
      - alert: ReferralGatewayHeld
        expr: max by (kind) (gateway_held{kind!~"retrying|polling"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} items of the kind {{ $labels.kind }} wait for a person."
      - alert: ReferralGatewayPollFailing
        expr: max(gateway_held{kind="polling"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "A partner's server or the HISP's mailbox cannot be read."
      - alert: ReferralGatewayPartnerSilent
        expr: max by (partner) (gateway_partner_silent) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.partner }} usually sends messages, and has stopped."
      - alert: ReferralGatewayOverdue
        expr: max by (partner) (gateway_referrals_overdue) > 0
        for: 1h
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.partner }} has {{ $value }} overdue referrals."
      - alert: ReferralGatewayEditNotInForce
        expr: max by (kind) (gateway_not_in_force) == 1
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "An edit is not in force ({{ $labels.kind }}). The console's overview says why."
      - alert: ReferralGatewayCertificateExpires
        expr: min(gateway_certificate_expiry_seconds) < 30 * 86400
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "A certificate expires within 30 days. The console's overview names it."
