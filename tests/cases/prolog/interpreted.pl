:- module(interpreted, []).
:- meta_predicate all(?, 0, ?), throws(0, ?), written(0, ?).
:- dynamic check/1, digit/1, first/1, cut_in_branch/1, cut_in_condition/1, cut_in_then/1, soft/2, run/1, sign/2,
    larger/3, shape/2, join/3, only_a/1, greeting//0, who//0, digits//1, sum/3.
:- include(checks).

name_of(Name) :- clause(interpreted:check(Name), _).
