package io.referralgateway.format.fhir.write;

import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;

/**
 * How a FHIR referrer knows its referral.
 *
 * @param task its Task's id, links, notes and other identifiers, as it wrote them
 * @param ownIds its own id for each resource of the content that came with one, by content id
 * @param onItsServer the links lead to its own server, and not into a bundle
 */
public record ReferrerView(Task task, Map<String, String> ownIds, boolean onItsServer) {
  private static final String TASK = "task";
  private static final String ON_ITS_SERVER = "on-its-server";
  private static final String ID = "id:";

  /**
   * A referrer that asked in another format, and has since changed to FHIR, has no ids of its own
   * here.
   */
  public static ReferrerView of(Request request) {
    if (request.format() != Format.FHIR) {
      return new ReferrerView(new Task(), Map.of(), false);
    }
    Parameters stored = Fhir.parse(Parameters.class, request.referrerView());
    Map<String, String> ownIds = new LinkedHashMap<>();
    stored.getParameter().stream()
        .filter(each -> each.getName().startsWith(ID))
        .forEach(
            each ->
                ownIds.put(
                    each.getName().substring(ID.length()), each.getValue().primitiveValue()));
    return new ReferrerView(
        (Task) stored.getParameter(TASK).getResource(),
        ownIds,
        stored.getParameterBool(ON_ITS_SERVER));
  }

  public String json() {
    Parameters stored = new Parameters().addParameter(ON_ITS_SERVER, onItsServer);
    stored.addParameter().setName(TASK).setResource(task);
    ownIds.forEach((contentId, own) -> stored.addParameter(ID + contentId, own));
    return Fhir.json(stored);
  }

  /**
   * The resources under the referrer's own ids.
   *
   * @param forItsServer leave out what its server has, which the gateway must not overwrite
   */
  List<Resource> inOwnTerms(List<Resource> resources, Referral referral, boolean forItsServer) {
    Map<String, String> ids = new HashMap<>();
    ownIds.forEach((contentId, own) -> ids.put(referral.publishedId(contentId), own));
    Set<String> theirs =
        resources.stream()
            .filter(resource -> ids.containsKey(resource.getIdPart()))
            .map(resource -> resource.fhirType() + "/" + ids.get(resource.getIdPart()))
            .collect(Collectors.toSet());
    Optional.ofNullable(task.getIdPart())
        .ifPresent(own -> ids.put(resources.get(0).getIdPart(), own));
    ResourceSet renamed = ResourceSet.of(resources).renamed(id -> ids.getOrDefault(id, id));
    Task written = renamed.only(Task.class);
    if (!forItsServer) {
      return renamed.all();
    }
    return renamed.reachableFrom(written, resource -> theirs.contains(ResourceSet.keyOf(resource)));
  }

  /**
   * The Task with the referrer's own links. A link by URN meant something only in its bundle, so
   * there the gateway's stays.
   */
  Task relinked(Task source) {
    Task written = source.copy();
    for (Function<Task, Reference> link :
        List.<Function<Task, Reference>>of(
            Task::getFocus, Task::getFor, Task::getRequester, Task::getOwner)) {
      String own = link.apply(task).getReference();
      if (own != null && own.matches("(https?://.*/)?[A-Z][A-Za-z]+/[A-Za-z0-9.-]{1,64}")) {
        link.apply(written).setReference(own);
      }
    }
    return written;
  }
}
