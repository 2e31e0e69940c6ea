package io.referralgateway.web;

import io.referralgateway.config.Setup;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.security.ProblemResponse;
import io.referralgateway.store.database.Database;
import io.referralgateway.text.NumberWords;
import jakarta.servlet.RequestDispatcher;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.webmvc.error.ErrorController;
import org.springframework.http.HttpStatusCode;
import org.springframework.stereotype.Controller;
import org.springframework.web.bind.annotation.ControllerAdvice;
import org.springframework.web.bind.annotation.ExceptionHandler;
import org.springframework.web.bind.annotation.RequestMapping;
import org.springframework.web.servlet.ModelAndView;
import org.springframework.web.servlet.View;
import org.springframework.web.servlet.view.json.JacksonJsonView;

/**
 * Answers a request that failed: with a page, or with JSON for a program. It never quotes the
 * request or an exception.
 */
@Controller
@ControllerAdvice
@ConditionalOnWebApplication
final class ErrorResponses implements ErrorController {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.web.Problems");

  private final Setup setup;

  ErrorResponses(Setup setup) {
    this.setup = setup;
  }

  @ExceptionHandler
  ModelAndView known(RequestException problem, HttpServletRequest request) {
    return answer(request.getRequestURI(), problem.status(), String.valueOf(problem.getMessage()));
  }

  @RequestMapping("/error")
  ModelAndView other(HttpServletRequest request) {
    int status =
        request.getAttribute(RequestDispatcher.ERROR_STATUS_CODE) instanceof Integer code
            ? code
            : 500;
    if (status >= 500
        && request.getAttribute(RequestDispatcher.ERROR_EXCEPTION) instanceof Throwable failure) {
      LOG.error("A request failed:{}", SafeStackTrace.trace(failure));
      status = Database.isOutage(failure) ? 503 : status;
    }
    return answer(
        String.valueOf(request.getAttribute(RequestDispatcher.ERROR_REQUEST_URI)),
        status,
        switch (status) {
          case 403 ->
              "your account may not do this, or the form is from an earlier sign-in; nothing was"
                  + " changed";
          case 404 -> "there is nothing at this address";
          case 405 -> "this address does not take that method";
          case 413 ->
              "that is more than the gateway takes, which is "
                  + NumberWords.size(setup.settings().maxMessageBytes())
                  + " for a file; nothing was changed";
          case 503 ->
              "the gateway cannot use its database just now, perhaps because a disk is full; try"
                  + " again later, and tell whoever runs the gateway";
          case 415 -> "the body must be application/json";
          default ->
              status < 500
                  ? "the request cannot be read, or lacks a value"
                  : "the gateway failed; its log has the cause";
        });
  }

  private static ModelAndView answer(String path, int status, String text) {
    if (ProblemResponse.isFor(path)) {
      View problem =
          (model, request, response) -> ProblemResponse.write(response, status, text, List.of());
      return new ModelAndView(problem);
    }
    ModelAndView answer =
        path.matches("/(api|actuator|hl7v2|hsds)(/.*)?")
            ? new ModelAndView(new JacksonJsonView(), "error", text)
            : new ModelAndView(
                "problem",
                Map.of(
                    "text",
                    StringUtils.capitalize(text) + ".",
                    "heading",
                    status == 404
                        ? "Not found"
                        : status == 403 ? "Not allowed" : "That did not work"));
    answer.setStatus(HttpStatusCode.valueOf(status));
    return answer;
  }
}
