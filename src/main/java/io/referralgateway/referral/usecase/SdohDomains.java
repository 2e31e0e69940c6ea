package io.referralgateway.referral.usecase;

import com.google.common.collect.ImmutableList;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.QuestionnaireAnswers;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.QuestionnaireResponse;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** The social needs that codes and screening answers speak of, in the Gravity guide's codes. */
public record SdohDomains(Map<String, List<CodePattern>> codesByDomain) {

  public static final String UNSPECIFIED = "sdoh-category-unspecified";

  /** Those that both versions of the guide have. */
  public static final ImmutableList<String> COMMON =
      ImmutableList.of(
          UNSPECIFIED,
          "food-insecurity",
          "housing-instability",
          "homelessness",
          "inadequate-housing",
          "transportation-insecurity",
          "financial-insecurity",
          "material-hardship",
          "educational-attainment",
          "employment-status",
          "veteran-status",
          "stress",
          "social-connection",
          "intimate-partner-violence",
          "elder-abuse",
          "personal-health-literacy",
          "health-insurance-coverage-status",
          "medical-cost-burden");

  public static final ImmutableList<String> SINCE_VERSION_3 =
      ImmutableList.of(
          "digital-literacy",
          "digital-access",
          "utility-insecurity",
          "incarceration-status",
          "language-access",
          "protective-factor");

  public static final ImmutableList<String> ALL =
      ImmutableList.<String>builder().addAll(COMMON).addAll(SINCE_VERSION_3).build();

  public static CodeableConcept category(String domain) {
    return Fhir.concept(Feedback.SDOH_CODES, domain).setText(name(domain));
  }

  public static String name(String domain) {
    return domain.equals(UNSPECIFIED)
        ? "Other need"
        : StringUtils.capitalize(domain.replace('-', ' '));
  }

  /** The domains that a resource's own categories name. */
  public static List<String> stated(Resource resource) {
    return ElementWalker.all(resource, CodeableConcept.class, "category").stream()
        .flatMap(category -> category.getCoding().stream())
        .filter(SdohDomains::isDomain)
        .map(Coding::getCode)
        .distinct()
        .toList();
  }

  public static boolean isDomain(Coding coding) {
    return Feedback.SDOH_CODES.equals(coding.getSystem()) && ALL.contains(coding.getCode());
  }

  public List<String> of(CodeableConcept concept) {
    return where(code -> code.matches(concept));
  }

  /**
   * What the table says of it. A screening's own category says what was asked, and not what was
   * found.
   */
  public List<String> shownBy(Statement statement) {
    return where(code -> code.matches(statement));
  }

  /** Whether the table has any answer to this question. */
  public boolean isQuestion(CodeableConcept topic) {
    return !where(code -> code.answers(topic)).isEmpty();
  }

  /** Its own, or else the table's. */
  public List<String> of(Statement statement) {
    List<String> own = stated(statement.source());
    return own.isEmpty() ? shownBy(statement) : own;
  }

  /**
   * What a request is about: the domains of its service and its reasons. Where those give none, the
   * patient's problems and latest screening answers do.
   */
  public List<String> of(ServiceRequest request, List<Statement> statements) {
    List<Statement> needs =
        statements.stream()
            .filter(each -> each.about().isEmpty() && UseCaseData.holds(each))
            .flatMap(
                each ->
                    each.source() instanceof QuestionnaireResponse response
                        ? QuestionnaireAnswers.of(response).stream().map(StatementReader::alone)
                        : Stream.of(each))
            .toList();
    Set<String> linked =
        request.getReasonReference().stream()
            .map(Reference::getReference)
            .collect(Collectors.toSet());
    List<String> asked =
        Stream.concat(
                Stream.concat(Stream.of(request.getCode()), request.getReasonCode().stream())
                    .map(this::of),
                needs.stream().filter(each -> linked.contains(each.key())).map(this::of))
            .flatMap(List::stream)
            .distinct()
            .toList();
    return !asked.isEmpty()
        ? asked
        : needs.stream()
            .filter(each -> each.source() instanceof Condition || isLatestAnswer(each, needs))
            .map(each -> each.source() instanceof Condition ? of(each) : shownBy(each))
            .flatMap(List::stream)
            .distinct()
            .toList();
  }

  private boolean isLatestAnswer(Statement statement, List<Statement> all) {
    if (!(statement.source() instanceof Observation) || shownBy(statement).isEmpty()) {
      return false;
    }
    List<Statement> answers =
        all.stream()
            .filter(
                each ->
                    each.source() instanceof Observation
                        && Fhir.same(each.topic(), statement.topic()))
            .toList();
    return Readings.latest(answers).contains(statement);
  }

  private List<String> where(Predicate<CodePattern> matches) {
    return codesByDomain.entrySet().stream()
        .filter(domain -> domain.getValue().stream().anyMatch(matches))
        .map(Map.Entry::getKey)
        .toList();
  }
}
