package io.referralgateway.channel.fhir;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.util.FhirTerser;
import ca.uhn.fhir.util.ResourceReferenceInfo;
import ca.uhn.fhir.util.UrlUtil;
import io.referralgateway.channel.fhir.client.PartnerServerReader;
import io.referralgateway.channel.fhir.client.ServerIdTranslator;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.write.RecipientResources;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.hosted.ServerIdStore;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.springframework.stereotype.Component;

/**
 * Writes for a server that refuses a client's ids. A new resource is created by POST, with a tag by
 * which it is found again if the answer is lost. Conditional writes would need no search, but
 * Medplum takes only eight entries in a transaction that has one.
 */
@Component
final class ServerAssignedIds {
  private static final String URIS = "urn:ietf:rfc:3986";

  private final Database database;
  private final ServerIdStore store;
  private final ServerIdTranslator links;
  private final PartnerServerReader servers;
  private final Settings settings;

  ServerAssignedIds(
      Database database,
      ServerIdStore store,
      ServerIdTranslator links,
      PartnerServerReader servers,
      Setup setup) {
    this.settings = setup.settings();
    this.database = database;
    this.store = store;
    this.links = links;
    this.servers = servers;
  }

  boolean areUsedBy(Partner partner) {
    return store.hasAny(partner.id());
  }

  boolean isKnown(Partner partner, String key) {
    return store.theirs(partner.id(), key).isPresent();
  }

  boolean wereUsedFor(Partner partner, OutgoingTransaction transaction) {
    return transaction.bundle().getEntry().stream()
        .anyMatch(entry -> isOwn(partner, entry.getResource()));
  }

  /** Whether this gateway has created the resource there, though it may not yet know its id. */
  boolean isOwn(Partner partner, Resource resource) {
    return resource.getMeta().getTag(URIS, markFor(partner)) != null;
  }

  private String markFor(Partner partner) {
    return urnOf(settings.fhirBase().orElse("") + " " + partner.id());
  }

  /**
   * A server that runs a transaction as a batch may store the Task and then fail, so that the Task
   * links to ids that nothing ever got. Each such link gets its target back from ours.
   */
  void mendLinks(Partner partner, Task theirs, Task ours) {
    FhirTerser terser = Fhir.context().newTerser();
    List<ResourceReferenceInfo> meant = terser.getAllResourceReferences(ours);
    Map<String, String> mended = new HashMap<>();
    Set<String> linked =
        ResourceSet.referencesIn(theirs).stream()
            .map(Reference::getReference)
            .collect(Collectors.toSet());
    for (ResourceReferenceInfo place : terser.getAllResourceReferences(theirs)) {
      Reference link = (Reference) place.getResourceReference();
      String target = link.getReference();
      if (target == null || isKnown(partner, target)) {
        continue;
      }
      List<String> candidates =
          meant.stream()
              .filter(each -> each.getName().equals(place.getName()))
              .map(each -> ((Reference) each.getResourceReference()).getReference())
              .filter(
                  each ->
                      each != null
                          && each.startsWith(link.getReferenceElement().getResourceType() + "/"))
              .toList();
      if (!mended.containsKey(target)
          && !candidates.isEmpty()
          && !candidates.contains(target)
          && servers.lacks(partner, target)) {
        mended.put(
            target,
            candidates.stream()
                .filter(each -> !linked.contains(each) && !mended.containsValue(each))
                .findFirst()
                .orElse(candidates.get(0)));
      }
      link.setReference(mended.getOrDefault(target, target));
    }
  }

  OutgoingTransaction rewrite(OutgoingTransaction plain, DeliveryAttempt attempt) {
    Partner partner = attempt.partner();
    Bundle bundle = plain.bundle().copy();
    List<Bundle.BundleEntryComponent> entries = bundle.getEntry();
    int first = plain.taskHasOurId() ? 1 : 0;
    findEarlier(
        attempt,
        (Task) entries.get(0).getResource(),
        entries.stream()
            .skip(first)
            .map(entry -> ResourceSet.keyOf(entry.getResource()))
            .filter(key -> !isKnown(partner, key))
            .toList());
    Map<Integer, String> created = new HashMap<>();
    for (int place = first; place < entries.size(); place++) {
      Bundle.BundleEntryComponent entry = entries.get(place);
      Resource resource = entry.getResource();
      String key = ResourceSet.keyOf(resource);
      resource.getMeta().getTag().removeIf(tag -> urnOf(key).equals(tag.getCode()));
      resource.getMeta().addTag(URIS, urnOf(key), null);
      if (!isOwn(partner, resource)) {
        resource.getMeta().addTag(URIS, markFor(partner), null);
      }
      Optional<String> theirs = store.theirs(partner.id(), key);
      if (theirs.isPresent()) {
        entry
            .setFullUrl(entry.getFullUrl().replace(key, theirs.get()))
            .getRequest()
            .setUrl(theirs.get());
        resource.setId(new IdType(theirs.get()).getIdPart());
      } else {
        entry
            .setFullUrl(placeholderOf(key))
            .getRequest()
            .setMethod(Bundle.HTTPVerb.POST)
            .setUrl(resource.fhirType());
        resource.setIdElement(null);
        created.put(place, key);
      }
    }
    Set<String> fresh = Set.copyOf(created.values());
    entries.stream()
        .flatMap(entry -> ResourceSet.referencesIn(entry.getResource()).stream())
        .forEach(
            link ->
                link.setReference(
                    fresh.contains(link.getReference())
                        ? placeholderOf(link.getReference())
                        : links.theirs(partner, link.getReference())));
    return new OutgoingTransaction(bundle, plain.taskHasOurId(), created);
  }

  /**
   * Reads the new ids from the response, whose entries are in the order of the request. If an entry
   * has no location, the resource is searched for by its tag.
   */
  void learn(DeliveryAttempt attempt, OutgoingTransaction sent, Bundle answer) {
    Map<String, String> given = new HashMap<>();
    sent.created()
        .forEach(
            (place, key) -> {
              Bundle.BundleEntryResponseComponent response =
                  place < answer.getEntry().size()
                      ? answer.getEntry().get(place).getResponse()
                      : new Bundle.BundleEntryResponseComponent().setStatus("200");
              String theirs = IncomingBundle.typeAndId(Fhir.text(response.getLocationElement()));
              if (theirs.matches(new IdType(key).getResourceType() + "/[A-Za-z0-9.-]{1,64}")) {
                given.put(key, theirs);
              } else if (!Fhir.text(response.getStatusElement()).matches("[45].*")) {
                given.put(
                    key,
                    search(
                            attempt.partner(),
                            key,
                            (Task) sent.bundle().getEntryFirstRep().getResource())
                        .orElseThrow(
                            () ->
                                new DeliveryFailure(
                                    Consequence.HOLD,
                                    "the partner's server does not say which ids it has given, and"
                                        + " does not find the resources by their tags")));
              }
            });
    save(attempt, given);
  }

  /** An earlier try, or an earlier delivery that gave way to this one, may have arrived. */
  private void findEarlier(DeliveryAttempt attempt, Task task, List<String> keys) {
    boolean taskIsThere =
        keys.stream()
            .anyMatch(
                key -> key.startsWith("Task/") && search(attempt.partner(), key, task).isPresent());
    if (!taskIsThere && !attempt.delivery().written()) {
      return;
    }
    Map<String, String> found = new HashMap<>();
    keys.forEach(
        key -> search(attempt.partner(), key, task).ifPresent(theirs -> found.put(key, theirs)));
    save(attempt, found);
    if (taskIsThere) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN,
          "an earlier try had arrived, and the Task is to be read before it is written again");
    }
  }

  /**
   * A server may ignore a parameter that it does not know, so each match is checked. One that takes
   * only Tasks need keep no tags, but Gravity has it search by focus.
   */
  private Optional<String> search(Partner partner, String key, Task task) {
    String type = new IdType(key).getResourceType();
    boolean byFocus = partner.fhir().orElseThrow().exchange() == PartnerSettings.Exchange.TASK;
    String focus = task.getFocus().getReference();
    return servers
        .search(
            partner,
            byFocus
                ? "Task?focus=" + UrlUtil.escapeUrlParam(focus)
                : type + "?_tag=" + URIS + "%7C" + urnOf(key))
        .getEntry()
        .stream()
        .map(Bundle.BundleEntryComponent::getResource)
        .filter(
            resource ->
                resource != null
                    && resource.fhirType().equals(type)
                    && (resource.getMeta().getTag(URIS, urnOf(key)) != null
                        || (byFocus
                            && focus.equals(((Task) resource).getFocus().getReference())
                            && ((Task) resource).getPartOf().size() == task.getPartOf().size())))
        .map(ResourceSet::keyOf)
        .findFirst();
  }

  private void save(DeliveryAttempt attempt, Map<String, String> ids) {
    if (!ids.isEmpty()) {
      Partner partner = attempt.partner();
      database.run(
          () ->
              ids.forEach(
                  (ours, theirs) ->
                      store.save(
                          partner.id(),
                          RecipientResources.sharedIds(partner)
                                  .contains(new IdType(ours).getIdPart())
                              ? null
                              : attempt.delivery().referralId(),
                          ours,
                          theirs)));
    }
  }

  /** Medplum replaces a fullUrl in every string of the bundle, so it must differ from the tag. */
  private static String placeholderOf(String key) {
    return urnOf(key + "/entry");
  }

  private static String urnOf(String key) {
    return "urn:uuid:" + UUID.nameUUIDFromBytes(key.getBytes(UTF_8));
  }
}
