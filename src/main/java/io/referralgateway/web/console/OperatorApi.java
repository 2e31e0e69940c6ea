package io.referralgateway.web.console;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.channel.Probe;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.HeldItems;
import io.referralgateway.operations.PartnerHealth;
import io.referralgateway.operations.Resending;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Actor;
import io.referralgateway.store.operations.HeldStore;
import io.referralgateway.store.operations.Statistics;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.core.io.ClassPathResource;
import org.springframework.http.ResponseEntity;
import org.springframework.security.core.Authentication;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/**
 * The held queue, the partners and resending, for scripts. resources/openapi.json describes each
 * call.
 */
@RestController
@RequestMapping("/api")
@ConditionalOnWebApplication
final class OperatorApi {
  /** The body of an action. */
  record Selection(
      @Nullable List<@Nullable String> ids,
      @Nullable String recipient,
      @Nullable String referral,
      @Nullable String reason) {
    String argumentOf(AdministratorActions.Action action) {
      return requireNonNullElse(
          action == AdministratorActions.Action.ROUTE
              ? recipient
              : action == AdministratorActions.Action.ASSIGN ? referral : reason,
          "");
    }
  }

  /** One partner in the list. */
  record PartnerState(
      String id, String name, String condition, int held, int overdue, Statistics.Traffic traffic) {
    static PartnerState of(PartnerHealth.Status standing) {
      return new PartnerState(
          standing.partner().id(),
          standing.partner().name(),
          standing.condition(),
          standing.held(),
          standing.overdue(),
          standing.traffic());
    }
  }

  private static final int MOST = 1000;

  private final AdministratorActions actions;
  private final PartnerHealth health;
  private final PartnerDirectory directory;
  private final Resending resending;

  OperatorApi(
      AdministratorActions actions,
      PartnerHealth health,
      PartnerDirectory directory,
      Resending resending) {
    this.resending = resending;
    this.actions = actions;
    this.health = health;
    this.directory = directory;
  }

  @GetMapping("/held")
  Map<String, List<HeldItems.Item>> held(
      Authentication signedIn, @RequestParam Map<String, String> given) {
    SearchForm search = new SearchForm(given);
    if (!search.value("kind").isEmpty() && !HeldStore.KINDS.contains(search.value("kind"))) {
      throw RequestException.badRequest(
          "kind must be one of " + String.join(", ", HeldStore.KINDS));
    }
    return Map.of(
        "items",
        actions
            .heldItems(Actor.of(signedIn).name())
            .list(search.value("kind"), search.value("partner"), search.offset(), MOST));
  }

  /** 200 if it was done for every item, and 409 if any has an error. */
  @PostMapping("/held/{name}")
  ResponseEntity<Map<String, List<AdministratorActions.Result>>> act(
      Authentication signedIn, @PathVariable String name, @RequestBody Selection body) {
    AdministratorActions.Action action =
        AdministratorActions.Action.named(name)
            .orElseThrow(() -> RequestException.notFound("action"));
    List<String> ids =
        Stream.ofNullable(body.ids())
            .flatMap(List::stream)
            .map(id -> requireNonNullElse(id, ""))
            .toList();
    if (ids.isEmpty() || ids.size() > MOST) {
      throw RequestException.badRequest("ids must list from 1 to " + MOST + " items");
    }
    try {
      List<AdministratorActions.Result> results =
          actions.apply(Actor.of(signedIn).name(), action, ids, body.argumentOf(action));
      return ResponseEntity.status(
              results.stream().allMatch(result -> result.error() == null) ? 200 : 409)
          .body(Map.of("results", results));
    } catch (Refusal refusal) {
      throw RequestException.badRequest(refusal.text());
    }
  }

  @GetMapping("/partners")
  Map<String, List<PartnerState>> partners() {
    return Map.of("partners", health.all().stream().map(PartnerState::of).toList());
  }

  @PostMapping("/partners/{id}/{action:pause|resume}")
  PartnerState pause(
      Authentication signedIn, @PathVariable String id, @PathVariable String action) {
    Partner partner = directory.byId(id).orElseThrow(() -> RequestException.notFound("partner"));
    actions.pause(Actor.of(signedIn).name(), partner, action.equals("pause"));
    return PartnerState.of(health.of(partner));
  }

  @PostMapping("/partners/{id}/test")
  Map<String, Object> test(Authentication signedIn, @PathVariable String id) {
    List<Probe.Step> steps =
        actions.test(
            Actor.of(signedIn).name(),
            directory.byId(id).orElseThrow(() -> RequestException.notFound("partner")));
    return Map.of("passed", steps.stream().allMatch(Probe.Step::passed), "steps", steps);
  }

  @PostMapping("/deliveries/{id}/resend")
  ResponseEntity<Map<String, Object>> resend(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam(defaultValue = "false") boolean anew) {
    try {
      return ResponseEntity.ok(
          Map.of(
              "deliveries",
              resending.resend(Actor.of(signedIn).name(), id, anew, Integer.MAX_VALUE)));
    } catch (Refusal refusal) {
      return ResponseEntity.status(409).body(Map.of("error", refusal.text()));
    }
  }

  @GetMapping(path = "/openapi.json", produces = "application/json")
  byte[] description() throws IOException {
    return new ClassPathResource("openapi.json").getContentAsByteArray();
  }
}
