package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.interceptor.api.Hook;
import ca.uhn.fhir.interceptor.api.Interceptor;
import ca.uhn.fhir.interceptor.api.Pointcut;
import ca.uhn.fhir.rest.annotation.History;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.api.server.ResponseDetails;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Task;

/**
 * Serves the versions of a Task. HAPI's own bundle for that could not page without a cache, so it
 * is replaced.
 */
@Interceptor
public final class TaskHistoryProvider {
  private final HostedResourceReader reader;

  TaskHistoryProvider(HostedResourceReader reader) {
    this.reader = reader;
  }

  @History(type = Task.class)
  public List<Task> history(@IdParam IdType id, RequestDetails request) {
    request
        .getUserData()
        .put(
            TaskHistoryProvider.class,
            reader.history(
                IntakeAdapter.partnerId(request), id.getIdPart(), UrlParameters.of(request)));
    return List.of();
  }

  @Hook(value = Pointcut.SERVER_OUTGOING_RESPONSE, order = -1)
  public void replace(RequestDetails request, ResponseDetails response) {
    if (request.getUserData().get(TaskHistoryProvider.class) instanceof Bundle history) {
      response.setResponseResource(history);
    }
  }
}
