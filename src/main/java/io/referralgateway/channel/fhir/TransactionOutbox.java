package io.referralgateway.channel.fhir;

import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.fhir.write.ReferrerView;
import io.referralgateway.format.fhir.write.TaskMerge;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.referral.TaskVersionStore;
import io.referralgateway.text.Bytes;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import org.apache.camel.Body;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangeProperty;
import org.apache.camel.Variable;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.springframework.stereotype.Component;

/**
 * Writes for a partner whose Task lives on its own server. The partner's changes there are read
 * first, and are kept. The write names the version that was read, so after a 412 the next try
 * merges again.
 */
@Component
public final class TransactionOutbox {
  private final Database database;
  private final DeliveryStore deliveries;
  private final DisclosureGate gate;
  private final HostedStore hosted;
  private final TaskVersionStore versions;
  private final FhirOutbox outbox;
  private final PartnerTaskFetcher fetcher;
  private final ServerAssignedIds assigned;
  private final GuideValidators validators;
  private final Settings settings;

  TransactionOutbox(
      Database database,
      DeliveryStore deliveries,
      DisclosureGate gate,
      HostedStore hosted,
      TaskVersionStore versions,
      FhirOutbox outbox,
      PartnerTaskFetcher fetcher,
      ServerAssignedIds assigned,
      GuideValidators validators,
      Setup setup) {
    this.settings = setup.settings();
    this.database = database;
    this.deliveries = deliveries;
    this.gate = gate;
    this.hosted = hosted;
    this.versions = versions;
    this.outbox = outbox;
    this.fetcher = fetcher;
    this.assigned = assigned;
    this.validators = validators;
  }

  public OutgoingTransaction write(DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    Partner partner = attempt.partner();
    Optional<String> taskId = taskId(delivery);
    Optional<Task> theirs = taskId.flatMap(id -> fetcher.refresh(partner, id));
    if (theirs.isPresent() && gate.isOvertaken(delivery)) {
      throw new DeliveryFailure(
          Consequence.RETRY, "the recipient has moved the referral meanwhile");
    }
    Bundle bundle = outbox.writeAnew(attempt).bundle();
    theirs.ifPresent(task -> merge(task, bundle, attempt));
    boolean alone = partner.fhir().orElseThrow().exchange() == PartnerSettings.Exchange.TASK;
    if (alone) {
      leaveTaskAlone(bundle, partner);
    }
    OutgoingTransaction plain =
        new OutgoingTransaction(
            bundle,
            theirs.isPresent() && !assigned.isKnown(partner, "Task/" + taskId.orElseThrow()),
            Map.of());
    boolean assigns = (alone || assigned.areUsedBy(partner)) && mayAssign(plain, delivery);
    OutgoingTransaction transaction = assigns ? withServersIds(plain, attempt) : plain;
    if (theirs.isPresent() && !assigns) {
      keep(transaction, attempt);
    }
    return transaction;
  }

  /**
   * Tries again with ids from the server, if the refusal may have been about the gateway's ids.
   * Servers refuse those with several statuses, none of which is specific.
   */
  public OutgoingTransaction afterFailure(
      @Variable("attempt") DeliveryAttempt attempt,
      @Variable("transaction") OutgoingTransaction refused,
      @ExchangeProperty(Exchange.EXCEPTION_CAUGHT) Exception exception)
      throws Exception {
    if (ConnectionFault.of(exception, "", PartnerServerFailure::classify)
            .filter(DeliveryFailure::mayRefuseAnId)
            .isEmpty()
        || assigned.wereUsedFor(attempt.partner(), refused)
        || !mayAssign(refused, attempt.delivery())) {
      throw exception;
    }
    try {
      OutgoingTransaction again = withServersIds(refused, attempt);
      attempt.requireCleared();
      return again;
    } catch (PartnerServerFailure search) {
      throw search.isTransient() ? search : exception;
    }
  }

  /**
   * Keeps the ids that the server has given, and the version of a referrer's Task that is the
   * gateway's own work.
   */
  public Bundle answered(
      @Variable("attempt") DeliveryAttempt attempt,
      @Variable("transaction") OutgoingTransaction sent,
      @Body Bundle answer) {
    assigned.learn(attempt, sent, answer);
    Delivery delivery = attempt.delivery();
    String version =
        answer.hasEntry()
            ? Fhir.text(answer.getEntryFirstRep().getResponse().getEtagElement())
                .replaceAll("^W/|\"", "")
            : "";
    if (delivery.party() == Party.REFERRER
        && sent.bundle().getEntryFirstRep().getRequest().hasIfMatch()
        && version.matches("\\d{1,18}")) {
      database.run(
          () ->
              versions.saveIfNewer(delivery.referralId(), Party.REFERRER, Long.parseLong(version)));
    }
    return answer;
  }

  /** Empty where the server cannot have the Task yet. */
  private Optional<String> taskId(Delivery delivery) {
    Optional<String> known =
        hosted.task(delivery.partner(), delivery.referralId()).map(Task::getIdPart);
    return delivery.party() == Party.RECIPIENT
        ? known
        : Optional.ofNullable(
                ReferrerView.of(gate.contentOf(delivery).request()).task().getIdPart())
            .or(() -> known);
  }

  /**
   * If a recipient already has the Task under the gateway's id, its server accepts the gateway's
   * ids.
   */
  private static boolean mayAssign(OutgoingTransaction plain, Delivery delivery) {
    return !plain.taskHasOurId()
        || (delivery.party() == Party.REFERRER && plain.bundle().getEntry().size() > 1);
  }

  private OutgoingTransaction withServersIds(OutgoingTransaction plain, DeliveryAttempt attempt) {
    OutgoingTransaction transaction = assigned.rewrite(plain, attempt);
    Bundle judged = transaction.bundle().copy();
    if (judged.getEntryFirstRep().getRequest().getMethod() == Bundle.HTTPVerb.PUT) {
      judged.getEntry().remove(0); // A Task that the server has was judged when it was merged.
    }
    FhirOutbox.requireValid(errors(judged, attempt.partner()), attempt.partner());
    keep(transaction, attempt);
    return transaction;
  }

  /** The partner reads the rest on the gateway, so the Task links there. */
  private void leaveTaskAlone(Bundle bundle, Partner partner) {
    List<Bundle.BundleEntryComponent> rest = bundle.getEntry().subList(1, bundle.getEntry().size());
    Set<String> keys =
        rest.stream()
            .map(Bundle.BundleEntryComponent::getResource)
            .filter(
                each -> hosted.read(partner.id(), each.fhirType(), each.getIdPart()).isPresent())
            .map(ResourceSet::keyOf)
            .collect(Collectors.toSet());
    rest.clear();
    ResourceSet.referencesIn(bundle.getEntryFirstRep().getResource()).stream()
        .filter(link -> keys.contains(link.getReference()))
        .forEach(
            link ->
                link.setReference(settings.fhirBase().orElseThrow() + "/" + link.getReference()));
  }

  private void keep(OutgoingTransaction transaction, DeliveryAttempt attempt) {
    database.run(
        () ->
            deliveries.replacePayload(
                attempt.delivery().id(), Bytes.of(Fhir.json(transaction.bundle()))));
  }

  private void merge(Task theirs, Bundle bundle, DeliveryAttempt attempt) {
    Bundle.BundleEntryComponent first = bundle.getEntryFirstRep();
    Referral referral = gate.contentOf(attempt.delivery());
    Task ours = (Task) first.getResource();
    if (assigned.areUsedBy(attempt.partner())) {
      assigned.mendLinks(attempt.partner(), theirs, ours);
    }
    Task merged =
        attempt.delivery().party() == Party.REFERRER
            ? TaskMerge.forReferrer(theirs, ours, referral)
            : TaskMerge.forRecipient(
                theirs, ours, referral.lastStep().kind() == Step.Kind.CANCELLATION_ASKED);
    if (!newErrors(merged, theirs, attempt.partner()).isEmpty()) {
      Guides.of(attempt.partner()).limit(merged);
      FhirOutbox.requireValid(newErrors(merged, theirs, attempt.partner()), attempt.partner());
    }
    first.setResource(merged);
    Optional.ofNullable(theirs.getMeta().getVersionId())
        .ifPresent(version -> first.getRequest().setIfMatch("W/\"" + version + "\""));
    List<Resource> needed =
        ResourceSet.of(
                bundle.getEntry().stream().map(Bundle.BundleEntryComponent::getResource).toList())
            .reachableFrom(merged);
    bundle.getEntry().removeIf(entry -> !needed.contains(entry.getResource()));
  }

  /**
   * The validation errors that the merge has added. Those that the partner's Task had before do not
   * hold the delivery.
   */
  private List<Finding> newErrors(Task merged, Task theirs, Partner partner) {
    List<Finding> errors = errors(merged, partner);
    List<String> before =
        errors.isEmpty() ? List.of() : errors(theirs, partner).stream().map(Finding::text).toList();
    return errors.stream().filter(error -> !before.contains(error.text())).toList();
  }

  private List<Finding> errors(Resource resource, Partner partner) {
    return Finding.errors(validators.of(Guides.of(partner)).check(resource));
  }
}
