package io.referralgateway.web.patient;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.operations.privacy.PatientActions;
import io.referralgateway.operations.privacy.PatientRecord;
import io.referralgateway.operations.privacy.PatientRecords;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Actor;
import io.referralgateway.store.Page;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.ResponseEntity;
import org.springframework.security.core.Authentication;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestBody;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;

/** Patients, for scripts. resources/openapi.json describes each call. */
@RestController
@RequestMapping("/api/patients")
@ConditionalOnWebApplication
final class PatientApi {
  /** The body of an action. */
  record Reasoned(@Nullable String reason, @Nullable String partner) {}

  private static final int REFERRALS_ON_A_PAGE = 200;

  private final PatientRecords records;
  private final PatientActions actions;
  private final PatientExport export;

  PatientApi(PatientRecords records, PatientActions actions, PatientExport export) {
    this.records = records;
    this.actions = actions;
    this.export = export;
  }

  @GetMapping
  Map<String, Object> search(Authentication signedIn, @RequestParam Map<String, String> given) {
    SearchForm form = new SearchForm(given);
    if (form.value("search").isEmpty() == form.value("record").isEmpty()) {
      throw RequestException.badRequest("give either search or record");
    }
    Page<PatientRecords.Found> page =
        form.value("record").isEmpty()
            ? records.search(
                name(signedIn), form.value("search"), form.value("after"), REFERRALS_ON_A_PAGE)
            : new Page<>(records.withRecordNumber(name(signedIn), form.value("record")), "");
    return Map.of("patients", page.rows(), "next", page.next());
  }

  @GetMapping("/{id}/disclosures")
  Map<String, List<DisclosureStore.Entry>> disclosures(
      Authentication signedIn, @PathVariable String id) {
    return Map.of(
        "disclosures", records.disclosures(name(signedIn), record(id, false), TimeSpan.ALWAYS));
  }

  @GetMapping("/{id}/export")
  void export(Authentication signedIn, @PathVariable String id, HttpServletResponse response)
      throws IOException {
    export.write(name(signedIn), record(id, true), response);
  }

  @PostMapping("/{id}/withdraw-consent")
  Map<String, List<String>> withdrawConsent(
      Authentication signedIn, @PathVariable String id, @RequestBody Reasoned body) {
    return Map.of(
        "referrals",
        actions.withdrawConsent(
            name(signedIn),
            record(id, false).id(),
            "",
            requireNonNullElse(body.partner(), ""),
            requireNonNullElse(body.reason(), "")));
  }

  @PostMapping("/{id}/erase")
  Map<String, List<String>> erase(
      Authentication signedIn, @PathVariable String id, @RequestBody Reasoned body) {
    Refusal.requireValid(body.partner() == null, "an erasure cannot be for one partner");
    PatientRecord record = record(id, true);
    actions.erase(name(signedIn), record, requireNonNullElse(body.reason(), ""));
    return Map.of("referrals", record.referralIds(), "messages", record.unfiledIds());
  }

  @ExceptionHandler
  ResponseEntity<Map<String, String>> refused(Refusal refusal) {
    return ResponseEntity.status(refusal.kind() == Refusal.Kind.CONFLICT ? 409 : 400)
        .body(Map.of("error", refusal.text()));
  }

  private PatientRecord record(String id, boolean thorough) {
    return records.byId(id, thorough).orElseThrow(() -> RequestException.notFound("patient"));
  }

  private static String name(Authentication signedIn) {
    return Actor.of(signedIn).name();
  }
}
