package io.referralgateway.partner.disclosure;

import static java.util.stream.Collectors.joining;

import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.UseCaseTag;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.need.Answers;
import io.referralgateway.referral.privacy.Part2Notice;
import io.referralgateway.referral.usecase.DataItem;
import io.referralgateway.referral.usecase.UseCase;
import io.referralgateway.referral.usecase.UseCaseData;
import io.referralgateway.referral.usecase.UseCases;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Applies a recipient's {@code receives} to a referral. The disclosure gate and {@code translate}
 * both come here.
 */
public record Disclosure(
    Partner recipient, UseCases useCases, Function<String, Answers> answersOf, Part2Notice part2) {
  /** Starts each remark on what the recipient does not get. */
  static final String WITHHELD = "withheld";

  /** Starts each remark on the referral's use case. */
  private static final String USE_CASE = "use case";

  /** Whether a remark is one of those that {@link #of} makes. */
  public static boolean isRemark(String line) {
    return line.startsWith(WITHHELD) || line.startsWith(USE_CASE + ":");
  }

  /**
   * The referral as the recipient may have it. The remarks say what is withheld, and what its
   * programme lacks.
   */
  public Referral of(Referral referral, Remarks remarks) {
    Request request = referral.request();
    return part2.onRequest(
        received(
            referral.withRequest(
                request.withContent(
                    answersOf.apply(referral.referrer()).labelled(request.content()))),
            remarks),
        referral);
  }

  private Referral received(Referral referral, Remarks remarks) {
    Request request = referral.request();
    if (!recipient.receivesMinimum() && !mayHaveUseCase(request.content())) {
      return referral;
    }
    Content content =
        reasonToWithhold(referral).isPresent()
            ? request.content().withoutClinicalData()
            : request.content();
    ResourceSet resources = content.open();
    Optional<UseCase> useCase = useCase(resources.only(ServiceRequest.class), remarks);
    List<DataItem> wanted = useCase.map(UseCase::request).orElse(List.of());
    Instant at = referral.lastStep().at();
    List<Statement> statements = AllowedStatements.candidates(resources, at);
    useCase.ifPresent(
        found -> reportLacking(found, UseCaseData.select(wanted, statements, resources), remarks));
    if (!recipient.receivesMinimum()) {
      return referral;
    }
    List<DataItem> items = Stream.concat(wanted.stream(), furtherItems()).toList();
    Content minimum =
        new MinimumNecessary(resources, statements, alsoReceives(), at).content(items, remarks);
    // The referrer's view is its message, whole.
    return referral.withRequest(
        new Request(request.recipientNames(), minimum, request.format(), ""));
  }

  /** Why the recipient may not have this referral at all, if it may not. */
  public Optional<String> reasonToWithhold(Referral referral) {
    if (allowsRestricted()) {
      return Optional.empty();
    }
    ResourceSet resources = referral.request().content().open();
    ServiceRequest request = resources.only(ServiceRequest.class);
    Stream<Resource> parties =
        Stream.of(request.getRequester(), request.getPerformerFirstRep())
            .flatMap(link -> resources.find(link, Resource.class).stream())
            .flatMap(role -> resources.reachableFrom(role).stream());
    return Optional.of(
            "the referral is labelled restricted, and %s does not list %s"
                .formatted(recipient.key("also-receives"), AlsoReceives.RESTRICTED.word()))
        .filter(
            unused ->
                SecurityLabels.isRestricted(
                    SecurityLabels.on(
                        Stream.concat(Stream.of(request, resources.only(Patient.class)), parties)
                            .toList())));
  }

  public boolean allowsRestricted() {
    return !recipient.receivesMinimum() || alsoReceives().contains(AlsoReceives.RESTRICTED);
  }

  private boolean mayHaveUseCase(Content content) {
    return UseCaseTag.mayBeIn(content)
        || recipient.organisation().services().stream()
            .anyMatch(service -> service.useCase() != null);
  }

  private Optional<UseCase> useCase(ServiceRequest request, Remarks remarks) {
    Optional<String> id = DefaultService.useCase(request, recipient);
    Optional<UseCase> useCase = id.flatMap(useCases::byId);
    if (id.isPresent() && useCase.isEmpty()) {
      remarks.add(
          USE_CASE,
          "use-case.csv does not have " + id.get() + ", so the referral goes without one");
    }
    useCase.ifPresent(
        chosen ->
            UseCaseTag.of(request)
                .filter(own -> !own.equals(chosen.id()))
                .ifPresent(
                    own ->
                        remarks.add(
                            USE_CASE,
                            "the referrer's document is for %s, but %s makes it %s"
                                .formatted(own, recipient.key("services"), chosen.id()))));
    return useCase;
  }

  private static void reportLacking(UseCase useCase, UseCaseData data, Remarks remarks) {
    if (!data.lacking().isEmpty()) {
      remarks.add(
          USE_CASE,
          "%s wants these, and the referral lacks them: %s"
              .formatted(
                  useCase.id(),
                  data.lacking().stream().map(DataItem::words).collect(joining(", "))));
    }
  }

  private Set<AlsoReceives> alsoReceives() {
    return recipient.receiving().alsoReceives().stream()
        .flatMap(word -> AlsoReceives.named(word).stream())
        .collect(Collectors.toSet());
  }

  private Stream<DataItem> furtherItems() {
    return recipient.receiving().alsoReceives().stream()
        .flatMap(word -> useCases.item(word).stream());
  }
}
