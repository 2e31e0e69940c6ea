package io.referralgateway.referral.need;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.base.Suppliers;
import com.google.common.collect.Streams;
import io.referralgateway.referral.clinical.QuestionnaireAnswers;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.referral.usecase.UseCaseData;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.QuestionnaireResponse;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Tells which needs a request has, and to which of them each thing in it belongs. */
public final class RequestNeeds {

  private static final Splitter LISTED =
      Splitter.onPattern("(?i)[,;/&\\n]|\\band\\b")
          .trimResults(CharMatcher.whitespace().or(CharMatcher.is('.')))
          .omitEmptyStrings();

  private final NeedTables tables;
  private final ServiceRequest request;
  private final Supplier<List<Statement>> reasons;
  private final Supplier<List<Statement>> statements;
  private final Supplier<Boolean> unsafe;

  /** It changes nothing in the resources. */
  public RequestNeeds(ResourceSet resources, NeedTables tables) {
    this.tables = tables;
    this.request = resources.only(ServiceRequest.class);
    Supplier<StatementReader> reader =
        Suppliers.memoize(() -> new StatementReader(resources, Instant.now()));
    this.reasons =
        Suppliers.memoize(
            () ->
                request.getReasonReference().stream()
                    .flatMap(link -> resources.find(link, Resource.class).stream())
                    .map(reason -> reader.get().read(reason))
                    .toList());
    this.statements =
        Suppliers.memoize(
            () ->
                resources.all().stream()
                    .filter(
                        each ->
                            !(each instanceof ServiceRequest
                                || each instanceof Task
                                || StatementReader.isNamedOnly(each)))
                    .flatMap(
                        each ->
                            each instanceof QuestionnaireResponse response
                                ? QuestionnaireAnswers.of(response).stream()
                                : Stream.of(each))
                    .map(each -> reader.get().read(each))
                    .toList());
    this.unsafe = Suppliers.memoize(() -> tables.answers().scoresAsUnsafe(holding().toList()));
  }

  /** Those that it states, and those of its services and reasons. */
  public List<String> asked() {
    return Streams.concat(
            SdohDomains.stated(request).stream(),
            concepts().flatMap(each -> of(each).stream()),
            reasons.get().stream().flatMap(each -> of(each).stream()))
        .distinct()
        .toList();
  }

  /**
   * The same, but for a request that names neither a service nor a reason, whose problems and
   * answers count.
   */
  public List<String> askedOrFound() {
    List<String> asked = asked();
    return asked.isEmpty() && concepts().findAny().isEmpty() && !request.hasReasonReference()
        ? found()
        : asked;
  }

  /** Those that the patient's problems and her latest answers show. */
  public List<String> found() {
    List<String> latest = tables.domains().of(new ServiceRequest(), holding().toList());
    return holding()
        .filter(each -> each.source() instanceof Condition || each.source() instanceof Observation)
        .filter(
            each ->
                tables.answers().isScored(each.topic())
                    || !Collections.disjoint(latest, domainsOf(each)))
        .flatMap(each -> of(each).stream())
        .distinct()
        .toList();
  }

  /** Whether her answers say that she is not safe. */
  public boolean showsDanger() {
    return holding()
        .anyMatch(each -> tables.answers().isRestricted(each.topic()) && !of(each).isEmpty());
  }

  /** The name of a need would give a restricted statement away, so its need is "Other need". */
  List<String> of(Statement statement) {
    if (!holds(statement)) {
      return List.of();
    }
    if (tables.answers().isScored(statement.topic())) {
      return unsafe.get() ? List.of(SdohDomains.UNSPECIFIED) : List.of();
    }
    List<String> domains = domainsOf(statement);
    return !domains.isEmpty()
            && isRestricted(statement)
            && !SecurityLabels.isRestricted(SecurityLabels.on(request))
        ? List.of(SdohDomains.UNSPECIFIED)
        : domains;
  }

  List<String> of(CodeableConcept concept) {
    return reasonRepeatedBy(concept)
        .map(this::of)
        .orElseGet(() -> orNamed(tables.domains().of(concept), concept));
  }

  /**
   * Words count only if they are nothing but a list of needs, since a sentence may have a need that
   * they do not tell.
   */
  private List<String> orNamed(List<String> coded, CodeableConcept concept) {
    if (!coded.isEmpty()) {
      return coded;
    }
    List<Optional<String>> named =
        LISTED.splitToStream(CodeNames.ownWords(concept)).map(tables.named()).toList();
    return named.stream().allMatch(Optional::isPresent)
        ? named.stream().flatMap(Optional::stream).distinct().toList()
        : List.of();
  }

  Optional<Statement> reasonRepeatedBy(CodeableConcept concept) {
    return reasons.get().stream()
        .filter(each -> Fhir.same(concept, each.topic()) || Fhir.words(concept).equals(each.name()))
        .findFirst();
  }

  boolean isRestricted(Statement statement) {
    return SecurityLabels.isRestricted(labels(statement));
  }

  /** Its own restricting labels, those of its groups, and that of a safety question. */
  List<Coding> labels(Statement statement) {
    return SecurityLabels.restricting(
        Stream.concat(
                Stream.iterate(statement, Objects::nonNull, Statement::group)
                    .flatMap(each -> each.labels().stream()),
                Stream.of(SecurityLabels.of("R", ""))
                    .filter(unused -> tables.answers().isRestricted(statement.topic())))
            .toList());
  }

  /** A QuestionnaireResponse is there as its answers. */
  List<Statement> statements() {
    return statements.get();
  }

  boolean isReason(Statement statement) {
    return reasons.get().stream().anyMatch(reason -> reason.key().equals(statement.key()));
  }

  /** Its services, and the reasons that are no statements. */
  Stream<CodeableConcept> concepts() {
    return Streams.concat(
            Stream.of(request.getCode()),
            request.getOrderDetail().stream(),
            request.getReasonCode().stream())
        .filter(each -> !each.isEmpty() && !RequestExtensions.prohibitsContact(each));
  }

  static boolean holds(Statement statement) {
    return statement.about().isEmpty() && UseCaseData.holds(statement);
  }

  private Stream<Statement> holding() {
    return statements().stream().filter(RequestNeeds::holds);
  }

  private List<String> domainsOf(Statement statement) {
    if (statement.source() instanceof Observation) {
      return isReason(statement) && !tables.domains().isQuestion(statement.topic())
          ? tables.domains().of(statement)
          : tables.domains().shownBy(statement);
    }
    return isReason(statement)
        ? orNamed(tables.domains().of(statement), statement.topic())
        : tables.domains().of(statement);
  }
}
