package io.referralgateway.channel.fhir;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.hosted.HostedStore;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Binary;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * The reports that a recipient without a server creates on the gateway, to link them from its Task.
 */
@Component
public final class HostedReports {
  private final Database database;
  private final HostedStore hosted;
  private final GuideValidators validators;
  private final PartnerTaskFetcher fetcher;

  HostedReports(
      Database database,
      HostedStore hosted,
      GuideValidators validators,
      PartnerTaskFetcher fetcher) {
    this.database = database;
    this.hosted = hosted;
    this.validators = validators;
    this.fetcher = fetcher;
  }

  /**
   * The id comes from the content, so a resend creates nothing.
   *
   * @param existing a report that makes this one needless. It is asked for within the transaction.
   */
  public Resource create(Partner partner, Resource report, Supplier<Optional<Resource>> existing) {
    report.setId(
        UUID.nameUUIDFromBytes(Digest.of(partner.id(), Fhir.json(report)).getBytes(UTF_8))
            .toString());
    return hosted
        .read(partner.id(), report.fhirType(), report.getIdPart())
        .orElseGet(() -> store(partner, referralOf(partner, report), report, existing));
  }

  /** A file for a report to link. Until one does, it belongs to no referral. */
  public Resource create(Partner partner, Binary file) {
    if (!file.hasData()) {
      throw new Refusal(Refusal.Kind.MISSING_VALUE, "Binary.data", "the file is empty");
    }
    file.setId(SortableIds.next());
    requireValid(partner, file);
    database.run(() -> hosted.put(partner.id(), file, Instant.now()));
    return hosted.read(partner.id(), "Binary", file.getIdPart()).orElseThrow();
  }

  /** If the Task links the report already, what is new in it goes to the referrer. */
  public Resource update(Partner partner, Resource report, @Nullable String ifMatch) {
    String type = report.fhirType();
    String id = report.getIdPart();
    if (!hosted.isOwn(partner.id(), type, id)) {
      throw new Refusal(
          Refusal.Kind.UNKNOWN_REFERRAL,
          type + ".id",
          "%s has created no %s with this id; create one by POST".formatted(partner.id(), type));
    }
    String version = hosted.read(partner.id(), type, id).orElseThrow().getMeta().getVersionId();
    if (ifMatch != null && !ifMatch.equals(version)) {
      throw new Refusal(
          Refusal.Kind.STALE_VERSION,
          "If-Match",
          "the %s is now at version %s".formatted(type, version));
    }
    String referralId = referralOf(partner, report);
    if (hosted.referralOf(partner.id(), type, id).filter(referralId::equals).isEmpty()) {
      throw new Refusal(
          Refusal.Kind.WRONG_PATIENT,
          type + ".subject",
          "a report cannot move to another patient or referral");
    }
    Resource stored = store(partner, referralId, report, Optional::empty);
    hosted
        .task(partner.id(), referralId)
        .filter(Task::hasOutput)
        .ifPresent(
            task -> fetcher.submit(partner, (Task) task.setMeta(null).setId(task.getIdPart())));
    return stored;
  }

  private Resource store(
      Partner partner, String referralId, Resource report, Supplier<Optional<Resource>> existing) {
    requireValid(partner, report);
    return database.write(
        () -> {
          var unused = hosted.task(partner.id(), referralId); // Reading it locks the referral.
          return existing
              .get()
              .orElseGet(
                  () -> {
                    hosted.put(partner.id(), referralId, report, Instant.now());
                    Fhir.context()
                        .newTerser()
                        .getAllPopulatedChildElementsOfType(report, Attachment.class)
                        .stream()
                        .filter(Attachment::hasUrl)
                        .forEach(
                            file ->
                                hosted.adopt(
                                    partner.id(),
                                    IncomingBundle.typeAndId(Fhir.text(file.getUrlElement()))
                                        .replace("Binary/", ""),
                                    referralId));
                    return hosted
                        .read(partner.id(), report.fhirType(), report.getIdPart())
                        .orElseThrow();
                  });
        });
  }

  private void requireValid(Partner partner, Resource report) {
    if (partner.fhir().isEmpty()) {
      throw new Refusal(Refusal.Kind.UNKNOWN_SENDER, partner.key("fhir") + " is not set");
    }
    Guide guide = Guides.of(partner);
    List<Finding> errors = Finding.errors(validators.of(guide).check(report));
    if (!errors.isEmpty()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          report.fhirType(),
          "not valid under %s: %s".formatted(guide.id(), Finding.summary(errors)));
    }
  }

  /** Each referral has its own Patient here, so the subject says which one a report is for. */
  private String referralOf(Partner partner, Resource report) {
    Resource about =
        report instanceof Bundle document && document.hasEntry()
            ? document.getEntryFirstRep().getResource()
            : report;
    return Stream.ofNullable(about)
        .flatMap(resource -> resource.children().stream())
        .filter(child -> child.getName().equals("subject"))
        .flatMap(child -> child.getValues().stream())
        .map(subject -> subject instanceof Reference link ? link.getReference() : null)
        .filter(Objects::nonNull)
        .flatMap(
            link ->
                hosted
                    .referralOf(
                        partner.id(),
                        "Patient",
                        IncomingBundle.typeAndId(link).replaceFirst(".*/", ""))
                    .stream())
        .findFirst()
        .orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.WRONG_PATIENT,
                    report.fhirType() + ".subject",
                    "it must be the Patient that one of the partner's Tasks is for"));
  }
}
