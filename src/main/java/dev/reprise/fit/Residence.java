package dev.reprise.fit;

import dev.reprise.device.Cache;
import dev.reprise.device.Device;
import dev.reprise.device.DeviceException;
import dev.reprise.device.Jobs;
import dev.reprise.solve.Refusal;
import dev.reprise.solve.Routes;
import dev.reprise.solve.Settings;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import org.jspecify.annotations.Nullable;

/** A device that stays open between solves, with its cache. A GPU belongs to one thread, so this has a thread of its own. */
final class Residence implements AutoCloseable {
    /** Work on the device, which hears of anything that went wrong in opening it. */
    interface Work<T> {
        T apply(Device device, Cache cache, List<String> warnings);
    }

    /** Null work asks for the end. */
    private record Order(@Nullable Work<?> work, CompletableFuture<Object> result) {}

    private final BlockingQueue<Order> orders = new LinkedBlockingQueue<>();
    private final CompletableFuture<Object> ended = new CompletableFuture<>();
    private final Thread thread;
    private @Nullable Order current;
    private boolean closed;

    Residence(Settings settings, Routes routes, Routes.Load load) {
        List<String> warnings = new ArrayList<>();
        thread = Jobs.daemon(() -> {
            try {
                DeviceChoice.run(settings, routes, load, warnings::add, device -> serve(device, warnings));
                ended.complete(this);
            } catch (RuntimeException | Error failure) {
                ended.completeExceptionally(failure);
            }
        });
        thread.start();
    }

    /** A GPU's failure goes up to the choice of device, which may start again here with the CPU and the same order. */
    private Device serve(Device device, List<String> warnings) {
        Cache cache = new Cache(true);
        device.serveManySolves();
        while (true) {
            Order order = current == null ? next() : current;
            current = order;
            if (order.work == null) {
                return device;
            }
            try {
                order.result.complete(order.work.apply(device, cache, warnings));
            } catch (DeviceException failure) {
                throw failure;
            } catch (RuntimeException | Error failure) {
                order.result.completeExceptionally(failure);
            }
            current = null;
        }
    }

    private Order next() {
        while (true) {
            try {
                return orders.take();
            } catch (InterruptedException meantForAnEarlierSolve) {
                continue;
            }
        }
    }

    /** Waits for the work. If the caller is interrupted meanwhile, so is the work. */
    <T> T run(Work<T> work) {
        requireCaller();
        return await(work);
    }

    private void requireCaller() {
        Refusal.require(
                !thread.equals(Thread.currentThread()), "a listener cannot use the prepared matrix that is calling it");
    }

    @SuppressWarnings("unchecked")
    private synchronized <T> T await(Work<T> work) {
        Refusal.require(!closed, "the prepared matrix has been closed");
        Order order = new Order(work, new CompletableFuture<>());
        orders.add(order);
        return (T) Jobs.awaitPassingInterrupts(CompletableFuture.anyOf(order.result, ended), thread);
    }

    @Override
    public void close() {
        requireCaller();
        end();
    }

    private synchronized void end() {
        if (!closed && !ended.isDone()) {
            closed = true;
            orders.add(new Order(null, ended));
            Jobs.await(ended);
        }
        closed = true;
    }
}
