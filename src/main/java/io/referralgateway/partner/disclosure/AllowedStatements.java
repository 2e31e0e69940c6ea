package io.referralgateway.partner.disclosure;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.usecase.DataItem;
import io.referralgateway.referral.usecase.UseCaseData;
import java.time.Instant;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Goal;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Chooses the statements that a recipient of the minimum gets. */
final class AllowedStatements {
  /** A document in one of HL7's own formats is a chart, whatever its sender calls it. */
  private static final Pattern CHART =
      Pattern.compile(
          "(?s).*(urn:hl7-org:v|ClinicalDocument|\"resourceType\"|hl7\\.org/fhir|IHE_XDM|MSH\\|).*");

  private static final int SNIFFED = 8192;

  private final ResourceSet resources;
  private final Set<AlsoReceives> alsoReceives;
  private final Map<String, Statement> allowed = new LinkedHashMap<>();
  private final Map<String, DataItem> itemByKey = new HashMap<>();

  AllowedStatements(
      ResourceSet resources,
      Set<AlsoReceives> alsoReceives,
      List<Statement> statements,
      List<DataItem> items) {
    this.resources = resources;
    this.alsoReceives = alsoReceives;
    List<Statement> open =
        statements.stream()
            .filter(each -> AllowedElements.hasType(each.source()) && !isRestricted(each))
            .toList();
    for (UseCaseData.Found found : UseCaseData.select(items, open, resources).found()) {
      for (Statement each : found.statements()) {
        allowed.put(each.key(), each);
        itemByKey.putIfAbsent(each.key(), found.item());
      }
    }
    ServiceRequest request = resources.only(ServiceRequest.class);
    Set<String> reasons = keys(request.getReasonReference().stream());
    Set<String> goals =
        keys(
            request.getExtensionsByUrl(RequestExtensions.GOAL).stream()
                .flatMap(link -> ElementWalker.references(link).stream()));
    for (Statement each : open) {
      boolean isReason =
          reasons.contains(each.key())
              && (each.source() instanceof Condition || each.source() instanceof Observation);
      if (isReason) {
        itemByKey.remove(each.key()); // A reason goes with all its components.
      }
      if (isReason
          || (goals.contains(each.key()) && each.source() instanceof Goal)
          || isAllowedByKind(each.source())) {
        allowed.put(each.key(), each);
      }
    }
  }

  /** All that a request says of its patient, and the people whom it lists. */
  static List<Statement> candidates(ResourceSet resources, Instant at) {
    Set<String> listed = keys(resources.only(ServiceRequest.class).getSupportingInfo().stream());
    return resources.all().stream()
        .filter(
            each ->
                !(each instanceof ServiceRequest
                    || each instanceof Task
                    || each instanceof Patient))
        .filter(
            each -> !StatementReader.isNamedOnly(each) || listed.contains(ResourceSet.keyOf(each)))
        .map(new StatementReader(resources, at)::read)
        .toList();
  }

  List<Statement> all() {
    return List.copyOf(allowed.values());
  }

  boolean has(String key) {
    return allowed.containsKey(key);
  }

  void remove(Statement statement) {
    allowed.remove(statement.key());
  }

  /** The item for whose sake alone a statement is allowed. */
  Optional<DataItem> itemOf(String key) {
    return Optional.ofNullable(itemByKey.get(key));
  }

  /** A label on a statement's report, its drug or its subject holds for the statement too. */
  boolean isRestricted(Statement statement) {
    Stream<Resource> essential =
        ElementWalker.all(statement.source(), Reference.class, "medication", "subject", "focus")
            .stream()
            .flatMap(link -> resources.find(link, Resource.class).stream());
    return Stream.concat(Stream.of(statement.source()), essential).anyMatch(this::isRestricted)
        || (statement.group() != null && isRestricted(statement.group()));
  }

  boolean isRestricted(Resource resource) {
    return !alsoReceives.contains(AlsoReceives.RESTRICTED)
        && SecurityLabels.isRestricted(SecurityLabels.on(resource));
  }

  private boolean isAllowedByKind(Resource resource) {
    if (resource instanceof DocumentReference document) {
      return alsoReceives.contains(
          isChart(document) ? AlsoReceives.ORIGINAL_DOCUMENT : AlsoReceives.ATTACHMENTS);
    }
    if (resource instanceof Consent consent) {
      // An exception may name what it protects, and without it the consent would say more than the
      // patient did.
      return Consents.isAboutPrivacy(consent) && !Consents.hasExceptions(consent);
    }
    return resource instanceof RelatedPerson
        || (resource instanceof Coverage && alsoReceives.contains(AlsoReceives.COVERAGE));
  }

  private static boolean isChart(DocumentReference document) {
    return document.getContent().stream()
        .map(DocumentReference.DocumentReferenceContentComponent::getAttachment)
        .anyMatch(
            file -> {
              byte[] data = requireNonNullElse(file.getData(), new byte[0]);
              // Without its zero bytes, UTF-16 reads as any other text.
              String start =
                  new String(data, 0, Math.min(data.length, SNIFFED), ISO_8859_1).replace("\0", "");
              return Fhir.text(file.getContentTypeElement())
                      .matches("(?i).*([/+]xml|hl7|fhir|cda).*")
                  || CHART.matcher(start).matches();
            });
  }

  private static Set<String> keys(Stream<Reference> links) {
    return links.map(Reference::getReference).collect(Collectors.toSet());
  }
}
