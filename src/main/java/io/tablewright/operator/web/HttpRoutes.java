package io.tablewright.operator.web;

import io.quarkus.vertx.http.ManagementInterface;
import io.vertx.core.http.HttpMethod;
import io.vertx.ext.web.Router;
import io.vertx.ext.web.RoutingContext;
import jakarta.enterprise.event.Observes;
import jakarta.inject.Singleton;
import java.util.Set;

/** Adds the status page to Quarkus's main server, and makes both servers read-only. */
@Singleton
final class HttpRoutes {
  private static final int BEFORE_OTHER_ROUTES = -1_000;

  void addPage(@Observes Router router, WorkCache cache) {
    StatusPage page = new StatusPage(cache);
    router.route().order(BEFORE_OTHER_ROUTES).handler(HttpRoutes::admitReads);
    router.route().blockingHandler(call -> send(call, page.answer(call.request())), false);
  }

  void guardManagement(@Observes ManagementInterface management) {
    management
        .router()
        .route()
        .order(BEFORE_OTHER_ROUTES)
        .handler(
            call -> {
              // The extension would default to OpenMetrics, which MetricsExport does not write.
              call.request().headers().set("Accept", "text/plain");
              admitReads(call);
            });
  }

  private static void admitReads(RoutingContext call) {
    call.response()
        .putHeader("Cache-Control", "no-store")
        .putHeader("X-Content-Type-Options", "nosniff")
        .putHeader(
            "Content-Security-Policy",
            "default-src 'self'; frame-ancestors 'none'; base-uri 'none'");
    if (Set.of(HttpMethod.GET, HttpMethod.HEAD).contains(call.request().method())) {
      call.next();
    } else {
      send(call, StatusPage.Reply.text(405, "This is read-only."));
    }
  }

  private static void send(RoutingContext call, StatusPage.Reply reply) {
    call.response()
        .setStatusCode(reply.status())
        .putHeader("Content-Type", reply.type())
        .end(reply.body());
  }
}
