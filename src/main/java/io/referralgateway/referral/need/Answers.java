package io.referralgateway.referral.need;

import io.referralgateway.referral.clinical.QuestionnaireAnswers;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.usecase.CodePattern;
import io.referralgateway.referral.usecase.UseCaseData;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.QuestionnaireResponse;
import org.hl7.fhir.r4.model.Resource;

/**
 * What answer.csv says of a patient's answers: which are about her safety, and how she may be told.
 */
public record Answers(Map<String, List<CodePattern>> codesByMeaning) {

  private static final int UNSAFE_SCORE = 11;

  private static final String SCORED = "scored";
  private static final String TOTAL = "total";
  private static final List<String> RESTRICTING = List.of(SCORED, TOTAL, "restricted");

  boolean isRestricted(CodeableConcept question) {
    return RESTRICTING.stream().anyMatch(meaning -> is(meaning, question));
  }

  boolean isScored(CodeableConcept question) {
    return is(SCORED, question) || is(TOTAL, question);
  }

  /** The content with a label on whatever answers a safety question. */
  public Content labelled(Content content) {
    if (!mayBeIn(content, RESTRICTING.stream())) {
      return content;
    }
    ResourceSet resources = content.open();
    for (Resource resource : resources.all()) {
      if (resultsIn(resource)
          .flatMap(result -> ElementWalker.within(result, CodeableConcept.class).stream())
          .anyMatch(this::isRestricted)) {
        SecurityLabels.add(
            resource,
            List.of(
                resource instanceof QuestionnaireResponse
                    ? QuestionnaireAnswers.labelForSomeAnswers()
                    : SecurityLabels.of("R", "")));
      }
    }
    return Content.of(resources);
  }

  /** Whether the stated total, or the sum of the answers to all scored questions, shows a need. */
  boolean scoresAsUnsafe(List<Statement> answers) {
    List<Integer> points = points(answers);
    return (points.size() == codes(SCORED).size() && reachesScore(points))
        || answers.stream()
            .filter(each -> is(TOTAL, each.topic()))
            .map(Answers::number)
            .anyMatch(total -> total >= UNSAFE_SCORE);
  }

  /** The same for those that are answered, which may be too few for a total. */
  boolean addsUpToUnsafe(List<Statement> answers) {
    return reachesScore(points(answers));
  }

  /** Empty where the request does not say. Of several, a refusal counts, and else the last. */
  public Optional<NoticeWay> wayIn(Content content) {
    if (!mayBeIn(content, Arrays.stream(NoticeWay.values()).map(NoticeWay::meaning))) {
      return Optional.empty();
    }
    return content.open().all().stream()
        .flatMap(Answers::resultsIn)
        .map(StatementReader::alone)
        .filter(each -> each.about().isEmpty() && UseCaseData.holds(each))
        .flatMap(each -> wayOf(each).stream())
        .reduce((earlier, later) -> earlier == NoticeWay.NONE ? earlier : later);
  }

  Optional<NoticeWay> wayOf(Statement answer) {
    return Arrays.stream(NoticeWay.values())
        .filter(way -> codes(way.meaning()).stream().anyMatch(code -> code.matches(answer)))
        .findFirst();
  }

  private static Stream<Observation> resultsIn(Resource resource) {
    return resource instanceof QuestionnaireResponse response
        ? QuestionnaireAnswers.of(
            response.copy().setStatus(QuestionnaireResponse.QuestionnaireResponseStatus.COMPLETED))
            .stream()
        : resource instanceof Observation result ? Stream.of(result) : Stream.empty();
  }

  /** The highest for each scored question that has an answer with points. */
  private List<Integer> points(List<Statement> answers) {
    return codes(SCORED).stream()
        .flatMap(
            question ->
                answers.stream()
                    .filter(question::matches)
                    .map(this::pointsOf)
                    .filter(points -> points > 0)
                    .max(Comparator.naturalOrder())
                    .stream())
        .toList();
  }

  private int pointsOf(Statement answer) {
    return answer.source() instanceof Observation result
            && result.getValue() instanceof CodeableConcept value
        ? IntStream.rangeClosed(1, 9)
            .filter(points -> is(String.valueOf(points), value))
            .findFirst()
            .orElse(0)
        : number(answer);
  }

  private static boolean reachesScore(List<Integer> points) {
    return points.stream().mapToInt(Integer::intValue).sum() >= UNSAFE_SCORE;
  }

  private static int number(Statement answer) {
    String words = answer.result() == null ? "" : answer.result().valueWords();
    return words.matches("\\d{1,3}(\\D.*)?")
        ? Integer.parseInt(words.replaceFirst("\\D.*", ""))
        : 0;
  }

  private boolean is(String meaning, CodeableConcept concept) {
    return codes(meaning).stream().anyMatch(code -> code.matches(concept));
  }

  /** It spares most requests a parse. */
  private boolean mayBeIn(Content content, Stream<String> meanings) {
    return meanings
        .flatMap(meaning -> codes(meaning).stream())
        .anyMatch(
            code ->
                code.code().matches("[\\d-]+")
                    ? content.json().contains(code.code())
                    : content.has(Observation.class) || content.has(QuestionnaireResponse.class));
  }

  private List<CodePattern> codes(String meaning) {
    return codesByMeaning.getOrDefault(meaning, List.of());
  }
}
