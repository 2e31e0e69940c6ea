package io.referralgateway.web.patient;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import io.referralgateway.config.Setup;
import io.referralgateway.operations.privacy.PatientRecord;
import io.referralgateway.operations.privacy.PatientRecords;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.CsvExport;
import io.referralgateway.web.AuditCsv;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.Downloads;
import io.referralgateway.web.ReferralDocuments;
import io.referralgateway.web.ReferralSummary;
import io.referralgateway.web.TimelineEntry;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.hl7.fhir.r4.model.Resource;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/** All that is held about a patient, as a zip. */
@Component
final class PatientExport {
  private final Setup setup;
  private final PatientRecords records;
  private final ReferralStore referrals;
  private final MessageSearch search;
  private final MessageStore messages;
  private final DeliveryStore deliveries;
  private final HostedStore hosted;
  private final DisclosureStore disclosures;
  private final AuditTrail audit;

  PatientExport(
      Setup setup,
      PatientRecords records,
      ReferralStore referrals,
      MessageSearch search,
      MessageStore messages,
      DeliveryStore deliveries,
      HostedStore hosted,
      DisclosureStore disclosures,
      AuditTrail audit) {
    this.setup = setup;
    this.records = records;
    this.referrals = referrals;
    this.search = search;
    this.messages = messages;
    this.deliveries = deliveries;
    this.hosted = hosted;
    this.disclosures = disclosures;
    this.audit = audit;
  }

  void write(String actor, PatientRecord record, HttpServletResponse response) throws IOException {
    audit.aboutPatient(actor, "exported all that is held about the patient", record.id());
    disclosures.shownInPart(
        DisclosureStore.Reader.inConsole(actor),
        "exported it",
        Maps.toMap(record.referralIds(), id -> List.of("all that is held")));
    record.unfiledIds().forEach(id -> disclosures.messageRead(actor, id, ""));
    DisplayFormats show = DisplayFormats.of(null, setup);
    response.setContentType("application/zip");
    response.setHeader(
        "Content-Disposition", Downloads.disposition("patient-" + record.id() + ".zip"));
    // It is finished only if all went well, so a file that is cut short does not open.
    ZipOutputStream zip = new ZipOutputStream(response.getOutputStream());
    if (record.hasPart2()) {
      add(zip, "NOTICE.txt", Bytes.of(setup.settings().part2Notice() + "\n"));
    }
    add(
        zip,
        "patient.json",
        json(
            Map.of(
                "patients",
                record.members(),
                "withdrawals",
                record.withdrawals(),
                "erasures",
                record.erasures())));
    for (String id : record.referralIds()) {
      for (Referral referral : referrals.byId(id).stream().toList()) {
        addReferral(zip, referral, show);
      }
    }
    addMessages(zip, "other-messages/", record.unfiled());
    zip.putNextEntry(new ZipEntry("disclosures.csv"));
    DisclosureList.write(
        new CsvExport(zip),
        record,
        records.disclosures(actor, record, TimeSpan.ALWAYS),
        show,
        setup);
    zip.putNextEntry(new ZipEntry("audit.csv"));
    AuditCsv.write(
        new CsvExport(zip),
        position -> audit.find("", "", record.id(), TimeSpan.ALWAYS, position, AuditCsv.AT_ONCE),
        show);
    zip.close();
  }

  private void addReferral(ZipOutputStream zip, Referral referral, DisplayFormats show)
      throws IOException {
    String folder = "referral-" + referral.id() + "/";
    add(zip, folder + "referral.txt", Bytes.of(inWords(referral, show)));
    for (Step step : referral.history()) {
      if (step.kind() == Step.Kind.REQUESTED || step.kind() == Step.Kind.CHANGED) {
        add(
            zip,
            folder + "step-" + step.number() + "-request.json",
            Bytes.of(
                referrals
                    .asOf(referral.id(), step.number())
                    .orElseThrow()
                    .request()
                    .content()
                    .json()));
      } else if (!step.feedback().isEmpty()) {
        add(
            zip,
            folder + "step-" + step.number() + "-report.json",
            Bytes.of(step.feedback().json()));
      }
    }
    for (ReferralDocuments.Document document :
        ReferralDocuments.of(referral)
            .collect(
                Collectors.toMap(
                    ReferralDocuments.Document::key, each -> each, (first, same) -> first))
            .values()) {
      add(
          zip,
          folder
              + "document-"
              + document.key().substring(0, 12)
              + "."
              + document.file().extension(),
          document.file().content());
    }
    addMessages(zip, folder + "received/", search.ofReferral(referral.id()));
    for (Delivery delivery : deliveries.ofReferral(referral.id())) {
      addMessage(zip, folder + "sent/" + delivery.id(), deliveries.payload(delivery.id()));
    }
    for (Resource created :
        hosted.createdBy(requireNonNullElse(referral.recipient(), ""), referral.id())) {
      add(
          zip,
          folder + "hosted/" + created.fhirType() + "-" + created.getIdPart() + ".json",
          Bytes.of(Fhir.json(created)));
    }
  }

  private String inWords(Referral referral, DisplayFormats show) {
    ReferralSummary summary =
        ReferralSummary.of(
            setup.part2Notice().onRequest(referral, referral),
            setup.directory().byId(referral.referrer()).orElse(null),
            show);
    IntFunction<TimelineEntry> timeline = TimelineEntry.ofEach(referral, show);
    return Streams.concat(
            summary.cautions().stream(),
            Stream.of(
                "Patient: " + summary.name(),
                "Referred to: "
                    + show.partner(requireNonNullElse(referral.recipient(), "nobody yet"))),
            Stream.concat(summary.patient().stream(), summary.request().stream())
                .map(fact -> fact.label() + ": " + fact.value()),
            summary.health().stream()
                .flatMap(
                    group ->
                        Stream.concat(Stream.of("\n" + group.title()), group.lines().stream())),
            Stream.of("\nHistory, with times in " + show.zoneName()),
            referral.history().stream()
                .map(step -> timeline.apply(step.number()))
                .flatMap(
                    entry ->
                        Stream.concat(
                            Stream.of(show.time(entry.at()) + ": " + entry.title()),
                            entry.details().stream().map(line -> line.indent(2).stripTrailing()))))
        .collect(joining("\n", "", "\n"));
  }

  private void addMessages(ZipOutputStream zip, String folder, List<MessageSearch.Row> rows)
      throws IOException {
    for (MessageSearch.Row row : rows) {
      addMessage(zip, folder + row.id(), messages.body(row.id()));
    }
  }

  private static void addMessage(ZipOutputStream zip, String stem, Optional<Bytes> message)
      throws IOException {
    if (message.isPresent()) {
      add(zip, stem + "." + Downloads.extensionOf(message.get()), message.get());
    }
  }

  private static Bytes json(Object value) {
    return Bytes.of(JsonMapper.shared().writerWithDefaultPrettyPrinter().writeValueAsString(value));
  }

  private static void add(ZipOutputStream zip, String name, Bytes content) throws IOException {
    zip.putNextEntry(new ZipEntry(name));
    zip.write(content.array());
  }
}
