package io.referralgateway.format.fhir.read;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Sets;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Composition;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/**
 * What a partner sent: a Task, alone or in a bundle of any type. References are resolved leniently,
 * by fullUrl or by type and id, because many bundles in the field have fullUrls that are not valid.
 */
public final class IncomingBundle {
  /** Where a resource that was left out can be read. */
  public interface RemoteLookup {
    RemoteLookup NOWHERE = link -> Optional.empty();

    Optional<Resource> read(String link);
  }

  /** Bounds what one message can make the gateway fetch. */
  private static final int MOST_FETCHED = 200;

  private final Resource root;
  private final RemoteLookup elsewhere;
  private final Map<String, Resource> byLink = new HashMap<>();
  private final Map<String, Optional<Resource>> fetched = new HashMap<>();
  private final List<Resource> entries = new ArrayList<>();
  private final IdentityHashMap<Resource, Boolean> namedByLink = new IdentityHashMap<>();

  private final List<Coding> labels = new ArrayList<>();

  public IncomingBundle(Resource root) {
    this(root, RemoteLookup.NOWHERE);
  }

  public IncomingBundle(Resource root, RemoteLookup elsewhere) {
    this.root = root;
    this.elsewhere = elsewhere;
    if (root instanceof Bundle bundle) {
      entries.addAll(resourcesOf(bundle));
      index(bundle);
    } else {
      entries.add(root);
    }
  }

  /** The last two parts of a link, without its version: {@code Patient/7}, or the UUID of a URN. */
  public static String typeAndId(String link) {
    String bare = link.replaceFirst("/_history/[^/]*$", "").replaceFirst("^urn:uuid:", "");
    return bare.substring(bare.lastIndexOf('/', bare.lastIndexOf('/') - 1) + 1);
  }

  static String idOf(String link) {
    String tail = typeAndId(link);
    return tail.substring(tail.indexOf('/') + 1);
  }

  static List<Resource> resourcesOf(Bundle bundle) {
    return bundle.getEntry().stream()
        .map(Bundle.BundleEntryComponent::getResource)
        .filter(Objects::nonNull)
        .toList();
  }

  /** What its entries ask the gateway to write. */
  public RequestedWrites writes() {
    return new RequestedWrites(this, root);
  }

  public Optional<MessageHeader> header() {
    return all(MessageHeader.class).stream().findFirst();
  }

  /** The sender's id for this message; empty where it has none. */
  public String messageId() {
    return root instanceof Bundle
        ? header()
            .map(Resource::getIdPart)
            .orElseGet(() -> requireNonNullElse(root.getIdPart(), ""))
        : "";
  }

  public boolean hasTask() {
    return !all(Task.class).isEmpty();
  }

  /** The security labels of the message, and of the documents within it. */
  List<Coding> labels() {
    return labels;
  }

  /** The Task that the header points at, else the only one that no other is a part of. */
  public Task task() {
    List<Task> focused =
        header().stream()
            .flatMap(header -> header.getFocus().stream())
            .flatMap(focus -> resolve(focus, Task.class).stream())
            .toList();
    List<Task> tasks =
        focused.isEmpty()
            ? all(Task.class).stream()
                .filter(
                    task ->
                        all(Task.class).stream()
                            .noneMatch(other -> !other.equals(task) && isPartOf(other, task)))
                .toList()
            : focused;
    if (tasks.size() != 1) {
      throw new Refusal(
          tasks.isEmpty() ? Refusal.Kind.MISSING_VALUE : Refusal.Kind.INVALID_VALUE,
          "Bundle.entry",
          "there are %d Tasks, and there must be exactly one".formatted(tasks.size()));
    }
    return tasks.get(0);
  }

  boolean isPartOf(Task part, Task whole) {
    return Stream.concat(part.getPartOf().stream(), part.getBasedOn().stream())
        .anyMatch(link -> resolve(link, Task.class).filter(whole::equals).isPresent());
  }

  /** Says values in words, with the names of the parties that came along. */
  ValueWords words() {
    return new ValueWords(this::nameOf);
  }

  private String nameOf(Reference link) {
    return resolve(link, Resource.class)
        .map(
            party ->
                party instanceof PractitionerRole role
                    ? resolve(role.getPractitioner(), Practitioner.class)
                        .map(person -> PartyNames.of(person, new ResourceSet()))
                        .orElse("")
                    : PartyNames.of(party, new ResourceSet()))
        .orElse("");
  }

  /** The resource, if it came along. */
  public <T extends Resource> Optional<T> resolve(Reference reference, Class<T> type) {
    String link = reference.getReference();
    if (link == null) {
      return Optional.empty();
    }
    // HAPI's parser has already linked contained resources.
    Object found =
        link.startsWith("#")
            ? reference.getResource()
            : byLink.getOrDefault(link, byLink.get(typeAndId(link)));
    return Optional.ofNullable(found).filter(type::isInstance).map(type::cast);
  }

  /** The resource from this bundle, or else from the partner's server. */
  <T extends Resource> Optional<T> fetch(Reference reference, Class<T> type) {
    String link = reference.getReference();
    Optional<Resource> found = resolve(reference, Resource.class);
    if (found.isEmpty()
        && link != null
        && !link.startsWith("#")
        && (fetched.containsKey(link) || fetched.size() < MOST_FETCHED)) {
      found = fetched.computeIfAbsent(link, elsewhere::read);
      found.filter(Bundle.class::isInstance).ifPresent(bundle -> index((Bundle) bundle));
    }
    return found.filter(type::isInstance).map(type::cast);
  }

  /** The id that the partner itself gave a resource, where it gave one that is valid. */
  Optional<String> ownId(Resource resource) {
    return Optional.ofNullable(resource.getIdPart())
        .filter(id -> !namedByLink.containsKey(resource) && id.matches("[A-Za-z0-9.-]{1,64}"));
  }

  /** The entries of a type, not counting those of bundles within. */
  public <T extends Resource> List<T> all(Class<T> type) {
    return entries.stream().filter(type::isInstance).map(type::cast).toList();
  }

  /**
   * The entries that say something of the patient, and that no chain of links from the Task leads
   * to.
   */
  List<Resource> unreferencedEntries() {
    Set<Resource> reached = Sets.newIdentityHashSet();
    Deque<Resource> next = new ArrayDeque<>(List.of(task()));
    while (!next.isEmpty()) {
      Resource resource = next.pop();
      if (reached.add(resource)) {
        next.addAll(resource instanceof Bundle inner ? resourcesOf(inner) : List.of());
        ResourceSet.referencesIn(resource)
            .forEach(link -> resolve(link, Resource.class).ifPresent(next::add));
      }
    }
    return entries.stream()
        .filter(entry -> DocumentUnpacker.isClinical(entry) && !reached.contains(entry))
        .toList();
  }

  /** A top-level entry wins over a copy of it inside a document. */
  private void index(Bundle bundle) {
    for (Bundle.BundleEntryComponent entry : bundle.getEntry()) {
      Resource resource = entry.getResource();
      if (resource == null) {
        continue;
      }
      if (resource.getIdPart() == null && entry.hasFullUrl()) {
        resource.setId(idOf(entry.getFullUrl()));
        if (entry.getFullUrl().startsWith("urn:")) {
          namedByLink.put(resource, true);
        }
      }
      if (resource.getIdPart() != null) {
        resource.setId(idOf(resource.getIdPart()));
        byLink.putIfAbsent(ResourceSet.keyOf(resource), resource);
        byLink.putIfAbsent(resource.getIdPart(), resource);
      }
      if (entry.hasFullUrl()) {
        byLink.putIfAbsent(entry.getFullUrl(), resource);
        byLink.putIfAbsent(typeAndId(entry.getFullUrl()), resource);
      }
    }
    label(bundle);
    resourcesOf(bundle).stream()
        .filter(Bundle.class::isInstance)
        .forEach(inner -> index((Bundle) inner));
  }

  /**
   * Copies a bundle's security labels to its entries, and to any top-level copy of them, since they
   * are used outside the bundle.
   */
  private void label(Bundle bundle) {
    List<Coding> around =
        SecurityLabels.on(
            Stream.concat(
                    Stream.of(bundle),
                    resourcesOf(bundle).stream().filter(Composition.class::isInstance))
                .toList());
    labels.addAll(around);
    for (Resource entry : resourcesOf(bundle)) {
      SecurityLabels.add(entry, SecurityLabels.restricting(around));
      Resource outranking = entry.getIdPart() == null ? null : byLink.get(ResourceSet.keyOf(entry));
      if (outranking != null) {
        SecurityLabels.add(outranking, SecurityLabels.restricting(SecurityLabels.on(entry)));
      }
    }
  }
}
