package io.referralgateway.support.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.security.Accounts;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.sample.Ref;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import org.springframework.beans.factory.annotation.Autowired;

/** The shared gateway, with people signed in to it. */
public abstract class GatewayWithAccounts extends RunningGateway {
  private static final Map<String, WebVisitor> SIGNED_IN = new HashMap<>();

  @Autowired protected Accounts accounts;

  protected WebVisitor admin() {
    return signedIn("admin", Role.ADMINISTRATOR, "");
  }

  protected WebVisitor operator() {
    return signedIn("operator", Role.OPERATOR, "");
  }

  protected WebVisitor staff(String partner) {
    return signedIn(partner + "-staff", Role.STAFF, partner);
  }

  protected WebVisitor lead(String partner) {
    return signedIn(partner + "-leader", Role.STAFF, partner);
  }

  /** A script with the token of an account of this role. */
  protected WebVisitor script(Role role) {
    return SIGNED_IN.computeIfAbsent(
        "script-" + role,
        name -> {
          accounts.add("a test", name, role, "", WebVisitor.PASSWORD);
          return new WebVisitor(GATEWAY).bearing(accounts.newToken("a test", name));
        });
  }

  /** A referral from a v2 partner that has no default recipient. */
  protected static Ref fromDesk(String recipient) {
    return Ref.to(recipient).with("MSH-4", "DESK");
  }

  /** Refers, waits until the referral is in its inbox, and gives its id. */
  @CanIgnoreReturnValue
  protected String arrived(Ref ref) {
    GATEWAY.refer(ref);
    return awaitArrival(ref);
  }

  protected String awaitArrival(Ref ref) {
    Waiting.until(
        () -> deliveries(ref),
        all ->
            all.stream()
                .anyMatch(
                    each ->
                        each.kind() == Delivery.Kind.CONTENT
                            && each.status() == Delivery.Status.DELIVERED));
    return referral(ref).id();
  }

  protected String patientOf(Ref ref) {
    return referrals.patients().ofReferral(referral(ref).id()).orElseThrow();
  }

  /** Another referral for the same patient. */
  protected static Ref alsoFor(Ref first, Ref other) {
    return other.with("PID-3", "MRN-" + first.number + "^^^CLINIC^MR");
  }

  /** A call of the JSON API about a referral's patient. With a body it is a POST. */
  protected WebVisitor.Seen patientApi(Ref ref, String call, String body) {
    String path = "/api/patients/" + patientOf(ref) + "/" + call;
    return body == null
        ? script(Role.ADMINISTRATOR).get(path)
        : script(Role.ADMINISTRATOR).json(path, body);
  }

  /** Moves a referral, with its steps and deliveries, into the past. */
  protected static void age(String id, int days) {
    long millis = Duration.ofDays(days).toMillis();
    sql(
        "UPDATE referral SET created_at = created_at - %d, changed_at = changed_at - %1$d, accepted_at = accepted_at - %1$d, quiet_since = quiet_since - %1$d, closed_at = closed_at - %1$d WHERE id = '%s'"
            .formatted(millis, id));
    sql("UPDATE step SET at = at - %d WHERE referral_id = '%s'".formatted(millis, id));
    sql(
        "UPDATE delivery SET changed_at = changed_at - %d WHERE referral_id = '%s'"
            .formatted(millis, id));
  }

  private WebVisitor signedIn(String name, Role role, String partner) {
    return SIGNED_IN.computeIfAbsent(
        name,
        unused -> {
          accounts.add("a test", name, role, partner, WebVisitor.PASSWORD);
          if (name.endsWith("-leader")) {
            accounts.setLead("a test", name, true);
          }
          WebVisitor visitor = new WebVisitor(GATEWAY);
          visitor.signIn(name, WebVisitor.PASSWORD);
          assertThat(visitor.get("/account").text(".who")).contains(name);
          return visitor;
        });
  }
}
