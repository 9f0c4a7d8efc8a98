package dev.auscult.training;

import dev.auscult.network.Architecture;
import dev.auscult.network.Loss;
import dev.auscult.network.Network;
import dev.auscult.network.Weights;
import java.util.Random;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;

/**
 * One network to fit.
 *
 * @param name tells this fit from the others of a run, in the progress bar and its checkpoint
 * @param l2 the weight of the kernels' squares in the loss
 * @param start weights to begin from; any that it lacks are drawn from the seed
 * @param batches draws one batch. It must use no other randomness, so that a resumed run repeats.
 * @param validation scores a network on validation patients after each epoch; higher is better
 */
public record Lesson(
    String name,
    Architecture architecture,
    Loss loss,
    double l2,
    Weights start,
    Schedule schedule,
    Function<Random, Batch> batches,
    ToDoubleFunction<Network> validation) {}
