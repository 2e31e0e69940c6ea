package io.referralgateway.partner.disclosure;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.clinical.CarriedElements;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.usecase.DataItem;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Makes the content that a recipient of the minimum gets, and says what stays behind. */
record MinimumNecessary(
    ResourceSet source, List<Statement> statements, Set<AlsoReceives> alsoReceives, Instant at) {
  private static final int MOST_NAMED = 40;
  private static final int LONGEST_NAME = 80;

  Content content(List<DataItem> items, Remarks remarks) {
    AllowedStatements allowed = new AllowedStatements(source, alsoReceives, statements, items);
    AllowedCopy copy = new AllowedCopy(source, allowed, alsoReceives);
    List<Statement> changed = changedBy(copy.resources(), allowed);
    if (!changed.isEmpty()) {
      changed.forEach(allowed::remove);
      copy = new AllowedCopy(source, allowed, alsoReceives);
    }
    ResourceSet resources = copy.resources();
    ServiceRequest request = resources.only(ServiceRequest.class);
    List<Statement> restricted = statements.stream().filter(allowed::isRestricted).toList();
    removeReasons(resources, Stream.concat(restricted.stream(), changed.stream()).toList());
    // A result may have been listed only by its report, which stays behind.
    Set<String> listed =
        ResourceSet.referencesIn(request).stream()
            .map(Reference::getReference)
            .collect(Collectors.toSet());
    allowed.all().stream()
        .filter(each -> !listed.contains(each.key()))
        .forEach(each -> request.addSupportingInfo(new Reference(each.key())));
    request.addNote().setText(NoteTopic.SUMMARY);

    report(
        statements.stream().filter(each -> !allowed.has(each.key()) && !allowed.isRestricted(each)),
        Disclosure.WITHHELD,
        remarks);
    report(restricted.stream(), Disclosure.WITHHELD + " as restricted", remarks);
    CarriedElements.report(Disclosure.WITHHELD + ", of what does go", copy.withheld(), remarks);
    return Content.of(resources);
  }

  /**
   * Those that would say something else without what is withheld, such as a result whose report is
   * about somebody else.
   */
  private List<Statement> changedBy(ResourceSet cut, AllowedStatements allowed) {
    StatementReader reader = new StatementReader(cut, at);
    return allowed.all().stream()
        .filter(
            before -> {
              Statement after =
                  reader.read(cut.find(new Reference(before.key()), Resource.class).orElseThrow());
              return before.about().isEmpty() != after.about().isEmpty()
                  || !before.qualifierWords().equals(after.qualifierWords());
            })
        .toList();
  }

  /** A reason may repeat the code or the words of a statement that must not go. */
  private static void removeReasons(ResourceSet resources, List<Statement> withheld) {
    Predicate<CodeableConcept> repeats =
        reason ->
            withheld.stream()
                .anyMatch(
                    each ->
                        Fhir.same(reason, each.topic()) || Fhir.words(reason).equals(each.name()));
    resources.only(ServiceRequest.class).getReasonCode().removeIf(repeats);
    resources.all(Task.class).stream()
        .filter(task -> repeats.test(task.getReasonCode()))
        .forEach(task -> task.setReasonCode(null));
  }

  /** A line for each type of resource. It names each statement, and gives no value. */
  private static void report(Stream<Statement> withheld, String place, Remarks remarks) {
    withheld
        .collect(
            Collectors.groupingBy(
                each ->
                    each.kind() == Statement.Kind.NARRATIVE
                        ? "Narrative"
                        : each.source().fhirType(),
                LinkedHashMap::new,
                Collectors.mapping(
                    MinimumNecessary::name, Collectors.toCollection(LinkedHashSet::new))))
        .forEach(
            (type, names) ->
                remarks.add(
                    place,
                    type
                        + ": "
                        + names.stream().limit(MOST_NAMED).collect(joining("; "))
                        + (names.size() > MOST_NAMED
                            ? "; and " + (names.size() - MOST_NAMED) + " more"
                            : "")));
  }

  /** The day tells an earlier reading from the one that goes. */
  private static String name(Statement statement) {
    String title =
        statement.files().stream()
            .map(file -> Fhir.text(file.getTitleElement()))
            .findFirst()
            .orElse("");
    String day =
        statement.source() instanceof Observation
            ? StringUtils.left(Fhir.text(statement.when()), 10)
            : "";
    return StringUtils.abbreviate(
                Texts.first(Fhir.words(statement.topic()), title, "one without a name"),
                LONGEST_NAME)
            .replaceAll("\\s+", " ")
        + ValueWords.around(" (", day, ")");
  }
}
