package io.referralgateway.operations;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import io.referralgateway.channel.HttpCalls;
import io.referralgateway.channel.email.Mailer;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.operations.Alerts.Alert;
import io.referralgateway.partner.Secret;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.operations.AlertStore;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.time.Instant;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.http.client.methods.HttpPost;
import org.apache.http.entity.ContentType;
import org.apache.http.entity.StringEntity;
import org.apache.http.impl.client.CloseableHttpClient;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.mail.MailException;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/**
 * Sends the alerts that are new, or have lasted since they were last sent. Mail and the webhook
 * each keep their own count, so one that is down repeats nothing at the other.
 */
@Component
public final class AlertSender {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.monitor.Alerts");

  /** Stands before an alert's name in the record of what the webhook has had. */
  private static final String HOOKED = "webhook ";

  private final Setup setup;
  private final Settings settings;
  private final Alerts alerts;
  private final PartnerHealth health;
  private final Database database;
  private final AlertStore store;
  private final Mailer mailer;
  private final NodeAlerts ofNode;
  private final Node node;

  /**
   * What this node has sent and the database does not know of: its own alerts, and any in an
   * outage.
   */
  private final Map<String, Instant> unrecorded = new HashMap<>();

  AlertSender(
      Setup setup,
      Alerts alerts,
      PartnerHealth health,
      Database database,
      AlertStore store,
      Mailer mailer,
      NodeAlerts ofNode,
      Node node) {
    this.ofNode = ofNode;
    this.node = node;
    this.setup = setup;
    this.settings = setup.settings();
    this.alerts = alerts;
    this.health = health;
    this.database = database;
    this.store = store;
    this.mailer = mailer;
  }

  /**
   * Each node sends its own alerts, and the one on duty all others. What fails is tried again at
   * the next check.
   */
  public synchronized void send() {
    if (settings.alerts().to().isEmpty() && settings.alerts().webhook() == null) {
      return;
    }
    Map<String, Alert> current = new LinkedHashMap<>();
    ofNode.current().forEach(alert -> current.put(alert.name(), alert));
    Set<String> own = namesOf(current.values());
    Map<String, Instant> recorded = Map.of();
    boolean onDuty = node.isOnDuty();
    try {
      if (onDuty) {
        recorded = store.mailed();
        alerts.current(health.all()).forEach(alert -> current.put(alert.name(), alert));
      }
    } finally {
      Map<String, Instant> sent = new HashMap<>(recorded);
      sent.putAll(unrecorded);
      sendDue(current.values(), sent);
    }

    Set<String> lasting = namesOf(current.values());
    unrecorded.keySet().retainAll(lasting);
    if (onDuty) {
      Set<String> ended = Sets.difference(recorded.keySet(), lasting);
      Map<String, Instant> shared = Maps.filterKeys(unrecorded, name -> !own.contains(name));
      database.run(
          () -> {
            ended.forEach(store::remove);
            shared.forEach(store::save);
          });
      shared.clear();
    }
  }

  private static Set<String> namesOf(Collection<Alert> some) {
    return some.stream()
        .flatMap(alert -> Stream.of(alert.name(), HOOKED + alert.name()))
        .collect(Collectors.toSet());
  }

  private void sendDue(Collection<Alert> current, Map<String, Instant> sent) {
    if (!settings.alerts().to().isEmpty()) {
      sendDue("", current, sent, this::mail);
    }
    Optional.ofNullable(settings.alerts().webhook())
        .ifPresent(webhook -> sendDue(HOOKED, current, sent, due -> post(webhook, due)));
  }

  private void sendDue(
      String prefix,
      Collection<Alert> current,
      Map<String, Instant> sent,
      Predicate<List<Alert>> way) {
    Instant now = Instant.now();
    List<Alert> due =
        current.stream()
            .filter(
                alert ->
                    sent.getOrDefault(prefix + alert.name(), Instant.EPOCH)
                        .plus(settings.alerts().repeat())
                        .isBefore(now))
            .toList();
    if (!due.isEmpty() && way.test(due)) {
      due.forEach(alert -> unrecorded.put(prefix + alert.name(), now));
    }
  }

  private boolean mail(List<Alert> due) {
    try {
      mailer.send(
          settings.alerts().to(),
          "Referral Gateway: " + NumberWords.count(due.size(), "alert", "alerts"),
          text(due));
      return true;
    } catch (MailException e) {
      LOG.warn(
          "The server of gateway.mail did not take an alert: {}",
          Throwables.getRootCause(e).getMessage());
      return false;
    }
  }

  /** The webhook's address may be a credential, so the log has only its key. */
  private boolean post(Secret webhook, List<Alert> due) {
    HttpPost request = new HttpPost(webhook.reveal());
    request.setEntity(
        new StringEntity(
            JsonMapper.shared()
                .writeValueAsString(
                    settings.alerts().webhookTextOnly()
                        ? Map.of("text", text(due))
                        : Map.of(
                            "text",
                            text(due),
                            "alerts",
                            due.stream()
                                .map(
                                    alert ->
                                        Map.of(
                                            "name",
                                            alert.name(),
                                            "text",
                                            alert.text(),
                                            "url",
                                            link(alert)))
                                .toList())),
            ContentType.APPLICATION_JSON));
    Optional.ofNullable(settings.alerts().webhookToken())
        .ifPresent(token -> request.setHeader("Authorization", "Bearer " + token.reveal()));
    String failure;
    try (CloseableHttpClient client = HttpCalls.client(setup, null).build()) {
      int status =
          Deadline.within(
              settings,
              0,
              request::abort,
              unused -> client.execute(request).getStatusLine().getStatusCode());
      if (status < 300) {
        return true;
      }
      failure = "it answered HTTP " + status;
    } catch (IOException e) {
      failure = ConnectionFault.of(e, "its address").orElseThrow().getMessage();
    }
    LOG.warn("gateway.alerts.webhook did not take an alert: {}", failure);
    return false;
  }

  private String text(List<Alert> due) {
    return due.stream()
        .map(alert -> Texts.join("\n", alert.text(), link(alert)))
        .collect(joining("\n\n", "", "\n"));
  }

  private String link(Alert alert) {
    return settings.baseUrl().map(base -> base + alert.page()).orElse("");
  }
}
